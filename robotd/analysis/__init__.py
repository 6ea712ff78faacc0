"""Offline tools: tuning, logs, explanations and plots. They may use numpy and scipy."""
