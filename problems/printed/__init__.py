"""The reports' printed values (TOML) and the recipes that recompute them (Python)."""
