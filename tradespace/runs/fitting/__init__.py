"""Fitting a study's inputs to a sheet of tests, through the study's own pipeline."""
