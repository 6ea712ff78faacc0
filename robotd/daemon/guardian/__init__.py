"""The small process that turns the motors off when their owner dies or freezes.

`keeper` is the owner's side, and `process` is the guardian itself. The guardian loads this file
too, so it imports nothing.
"""
