"""The steps that a pipeline is made of. Each takes rows and gives rows, and they nest."""
