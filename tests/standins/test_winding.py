"""The exact winding against a plain one that takes a step every microsecond."""

import pytest

from testbed.standins import STEP_S
from testbed.standins.motors.bridge import CHIPS, Channel
from testbed.standins.motors.winding import DIODES_VOLTS, Winding

VOLTS, LAG_S, STEPS = 12.0, 0.0008, 8


def exact(driver, pulsed_pin, duty, hz, emf):
    winding = Winding(Channel(CHIPS[driver], (0, 1, 2), False), [1.0, 1.0, 0.0], LAG_S, 0.0)
    winding.set_pin(-1e-9, pulsed_pin, duty, hz)
    means = [winding.run(step * STEP_S, VOLTS, emf) for step in range(STEPS)]
    return [sum(values) / STEPS for values in zip(*means, strict=True)]


def stepped(coasts, drop, duty, hz, emf):
    current = total = drawn = 0.0
    ticks = round(STEPS * STEP_S * 1e6)
    for tick in range(ticks):
        on = ((tick + 0.5) * 1e-6 * hz) % 1.0 < duty
        against = VOLTS + DIODES_VOLTS if coasts and not on else drop
        free = current + 1e-6 / LAG_S * (VOLTS * on - emf - current)
        current = max(abs(free) - 1e-6 / LAG_S * against, 0.0) * (1 if free > 0 else -1)
        total += current
        drawn += current if on else -abs(current) * coasts
    return [total / ticks, drawn / ticks]


@pytest.mark.parametrize(("duty", "emf"), [(0.1, 0.0), (0.5, 4.0), (0.9, 2.0), (0.2, -5), (0.2, 6)])
@pytest.mark.parametrize(
    ("driver", "pulsed_pin", "hz", "coasts", "within"),
    [
        ("l298n", 0, 500, True, 0.01),
        ("l298n", 1, 700, False, 0.01),
        ("tb6612", 0, 500, False, 0.01),
        ("tb6612", 0, 20_000, False, 0.05),
        ("l298n", 0, 20_000, True, 0.2),
    ],
)
def test_mean_currents_match_the_waveform(driver, pulsed_pin, hz, coasts, within, duty, emf):
    expected = stepped(coasts, CHIPS[driver].drop_volts, duty, hz, emf)
    assert exact(driver, pulsed_pin, duty, hz, emf) == pytest.approx(expected, abs=within)


def test_a_new_duty_waits_for_the_next_cycle_but_a_plain_pin_does_not():
    def mean_current(hz):
        winding = Winding(Channel(CHIPS["tb6612"], (0, 1, 2), False), [0, 1, 0], 1e-7, 0.0)
        winding.set_pin(0.00025, 0, 1.0, hz)
        return winding.run(0.0, VOLTS, 0.0)[0]

    assert mean_current(0) == pytest.approx(0.75 * VOLTS, rel=0.001)
    assert mean_current(2000) == pytest.approx(0.5 * VOLTS, rel=0.001)
