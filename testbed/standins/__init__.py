"""A MuJoCo robot behind stand-ins for smbus2 and RPi.GPIO.

It shares no physics with robotd's own simulator, so that a mistake in one shows up against the
other. Keep it so: import nothing here from robotd.sim or robotd.control.

    lockstep.stand(settings, seconds)   the daemon in this process, on a simulated clock
    realtime.Bench(settings)            a real `robotd run` process, on the wall clock

testbed.trial builds on the first. docs/simulator.md says what the model has and leaves out.
"""

STEP_S = 0.001  # of the physics
