"""The seams: how a part describes itself, and the registry that finds it by name."""
