"""The public functions, which `tradespace` exports."""
