"""A table of records within a grid: its header, its rows and their numbers."""
