"""What goes on inside the simulated motors: windings, vibration, and steppers."""
