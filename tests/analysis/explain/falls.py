"""Falls in the built-in simulator, and what `explain` says of them."""

from robotd.analysis.explain.diagnosis import explain
from testbed.robots import balancing, change, standing
from tests.recording.runs import recorded


def fall(simulation, each_tick=None):
    def down():
        if each_tick:
            each_tick()
        return not balancing(simulation)

    assert balancing(simulation) or simulation.stand()
    for _ in range(30):
        assert simulation.run_until(down, 15), "it did not fall"
        simulation.run(0.05)
        if not balancing(simulation):
            break
    simulation.run(0.9)
    return recorded(simulation)


def ended(simulation, each_tick=None):
    return explain(fall(simulation, each_tick))


def after(act, *settings, **options):
    simulation = standing(*settings, for_s=1.5, **options)
    return ended(simulation, act(simulation))


def drain(volts):
    return lambda simulation: setattr(simulation.board, "battery_volts", volts)


def retune(values):
    return lambda simulation: change(simulation, values)


def text(found):
    return " ".join([found.summary, *found.evidence, found.test, *found.advice])
