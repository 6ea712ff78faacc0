"""The keys, with their types, bounds and defaults: one file for each subject."""
