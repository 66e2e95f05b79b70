"""Carrying out a study, and the run folder that stores it."""
