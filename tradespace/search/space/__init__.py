"""The searched inputs as a unit cube, with conditions and equalities built in."""
