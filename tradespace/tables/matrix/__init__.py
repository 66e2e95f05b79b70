"""A decision matrix: alternatives, criteria, directions and weights."""
