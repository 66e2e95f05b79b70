"""Formulas, from their text to the columns that they give."""
