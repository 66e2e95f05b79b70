"""A run's rows on disk and in memory, and the folder that holds them."""
