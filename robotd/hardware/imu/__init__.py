"""IMUs: one file for each family of chips, and the reader that they share."""
