"""The kinds of model that are Python code."""
