"""The unit of each column, and where it is known from."""
