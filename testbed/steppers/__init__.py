"""What the tests and benchmarks of stepper robots share."""
