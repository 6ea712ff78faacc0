"""Falls of known cause, staged in MuJoCo on rough robots, for `robotd explain` to name.

    fall = stage_fall(SCENES["loose_wheel"], seed=3, folder=Path("/tmp/falls"))
    fall.path, fall.how

The scenes were written without sight of explain's rules. Keep it so: do not fit one to the other.
"""
