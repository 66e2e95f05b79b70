"""Results from elsewhere: other run folders, and tables."""
