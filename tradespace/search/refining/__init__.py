"""Finishing a search on the fine setting of a model, with its cheap setting to show the way."""
