"""A program or a solver deck as a model."""
