"""Linking the `[models]` of a study: their names, their units, their order and their loops."""
