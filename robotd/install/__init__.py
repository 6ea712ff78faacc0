"""`robotd install` and `uninstall`: the program in /opt, the services, and config.txt.

scripts/install runs this from a bare checkout, so at the top these modules import only the
standard library and the parts of robotd that do the same. `units` holds systemd's files.
"""
