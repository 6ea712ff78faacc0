"""What decides whether the motors may run, whichever law steers them."""
