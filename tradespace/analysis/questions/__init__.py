"""Questions at a design, which the model answers, or else a surrogate."""
