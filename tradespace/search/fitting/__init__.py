"""Bounded least squares from several starts, and what its result leaves unknown."""
