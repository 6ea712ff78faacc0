"""The step that finds the motors and encoders by pulsing them."""
