"""The built-in problems, one module each."""
