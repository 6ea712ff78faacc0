"""Simulated robots for tests."""

from robotd.control.signals import State
from robotd.settings.keys import with_values
from robotd.settings.schema import Settings
from robotd.sim.simulation import Simulation
from robotd.sim.traits import draw_traits

ENCODERS = {"encoders.enabled": True}
MONITOR = {"battery.monitor": "ina219"}


def settings_with(values=None):
    return with_values(Settings(), values or {})


def robot(told=None, really=None, *, seed=0, lying=False, calibration=None, **traits):
    """`told` changes the settings; `really` changes only the robot underneath them."""
    settings = settings_with(told)
    return Simulation(
        settings,
        draw_traits(seed, settings.balance.target_angle)._replace(**traits),
        actual=with_values(settings, really or {}),
        calibration=calibration,
        lying=lying,
    )


def standing(*arguments, for_s=0.5, **options):
    simulation = robot(*arguments, **options)
    assert simulation.stand(), simulation.controller.reason
    simulation.run(for_s)
    assert balancing(simulation), simulation.controller.reason
    return simulation


def balancing(simulation):
    return simulation.controller.state is State.BALANCING


def change(simulation, values):
    simulation.controller.configure(with_values(simulation.controller.settings, values))


def seconds_to_motors_off(simulation, most_s, stage=None):
    """Until the pins last drove a motor, looked at every half millisecond, stalls included."""
    board = simulation.board
    start_s = board.time_s
    powered_until = [start_s]

    def look():
        if board.powered:
            powered_until[0] = board.time_s + 0.0005
        if board.time_s < start_s + most_s:
            board.at(board.time_s + 0.0005, look)

    look()
    if stage:
        stage(simulation)
    simulation.run(most_s)
    return powered_until[0] - start_s
