"""Benchmarks of the estimator, the log reader and the explanations."""
