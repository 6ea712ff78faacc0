"""Benchmarks of the processes: time, memory and punctuality."""
