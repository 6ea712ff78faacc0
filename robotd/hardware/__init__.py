"""Code that touches parts: IMUs, drives, encoders, the battery monitor, and the Pi itself."""
