"""One test suite for each seam. Every built-in part passes it, and a plug-in can run it too."""
