"""Shared models: pure, vectorised functions in SI units."""
