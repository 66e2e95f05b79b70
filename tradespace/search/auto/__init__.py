"""The default search, and the parts that it is made of."""
