"""What control does differently on steppers, which take a speed and can lose their grip."""
