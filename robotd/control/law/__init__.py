"""Control laws, which turn the estimate and the command into effort, and their parts."""

BUILT_IN = {"cascade": "robotd.control.law.loops:CascadeLaw"}
