"""The physics that a recording is held against. Nothing here needs numpy, or words for users."""
