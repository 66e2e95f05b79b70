"""Ready-made study files and scorecards."""
