"""A run, a table or a scorecard in the one form that every view draws."""
