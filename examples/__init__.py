"""The files that the manual works with. `tradespace new examples` copies them."""
