"""What a fit to tests has found, how far to trust it, and how it carries into a trade study."""
