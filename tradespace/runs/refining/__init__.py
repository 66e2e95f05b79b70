"""A study with `[search.refine]`: a run on the coarse setting, and then one on the fine."""
