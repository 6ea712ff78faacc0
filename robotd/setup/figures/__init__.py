"""The step that asks for figures: the motors, the battery and the body."""
