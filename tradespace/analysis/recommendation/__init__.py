"""The recommended design of a case, and all that it takes to defend it."""
