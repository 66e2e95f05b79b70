"""A study's inputs: their values, ranges, catalogues and conditions."""
