"""The controller: one step from a reading to two duties, with its guards and its law."""
