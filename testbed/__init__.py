"""What tests and benchmarks share: robots, staged faults, processes and the MuJoCo model."""
