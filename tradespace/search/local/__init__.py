"""The one local solver, and the searches that are made of its descents."""
