"""The loop between a search and the pipeline."""
