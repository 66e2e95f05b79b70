"""Bayesian optimization: Gaussian processes stand in for a model that is too costly to call often."""
