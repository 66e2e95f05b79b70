"""What a run evaluates besides its search, to see that its rows and its answer are right."""
