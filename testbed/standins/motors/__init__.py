"""From pin levels to torque: motor drivers, windings, gearmotors and steppers.

A motor has `pins`, `rotor_kg_m2`, `set_pin(time_s, pin, level, hz)`, `powered` and
`step(time_s, volts, angle, speed)`, which gives its torque, its friction and its battery load.
"""
