"""Recordings: the ring in memory, the format, and the code that writes, reads and replays it."""
