"""The IMU and the battery monitor, which answer for themselves."""

import contextlib

from robotd.errors import HardwareError
from robotd.hardware.i2c import scan
from robotd.setup.bench import Bench
from robotd.setup.chips import Monitor, find_imus, find_monitors

_PI_VOLTS, _INA219_VOLTS = 5.5, 26.0  # at most


def find_chips(bench: Bench) -> None:
    terminal, imu = bench.terminal, bench.settings.imu
    with contextlib.closing(bench.board.i2c(imu.bus)) as bus:
        answering = scan(bus)
        imus = find_imus(bus, imu, answering)
        monitors = [each for each in find_monitors(bus, answering) if _is_possible(each)]
    if not imus:
        others = ", ".join(f"{address:#04x}" for address in answering)
        raise HardwareError(
            f"no motion sensor (IMU) answers on I2C bus {imu.bus}"
            f"{f', only something else at {others}' if others else ''}. Check its wires: VCC to "
            "header pin 1, SDA to pin 3, SCL to pin 5, and GND to pin 6."
        )
    terminal.say(f"Found the motion sensor: {imus[0].name} at address {imus[0].address:#04x}.")
    if imus[0].part.caution:
        terminal.say(f"Note: {imus[0].part.caution}")
    had_monitor = bench.settings.battery.monitor.startswith("ina")
    found = {"imu.chip": imus[0].setting, "imu.address": imus[0].address}
    bench.draft.update({**found, "battery.monitor": "none"})
    bench.monitor_volts = None
    for address, chip, volts in monitors:
        # Other chips live at these addresses too, and a monitor may watch the Pi's own supply.
        terminal.say(
            f"Found what may be an {chip.upper()} at {address:#04x}, reading {volts:.1f} V."
        )
        hint = "Yes if it is wired to the battery that feeds the motors, and not to the Pi's 5 V."
        question, likely = "Does it measure the motors' battery?", had_monitor or volts >= 3.0
        if terminal.confirm(question, likely, hint=hint, unknown=volts > _PI_VOLTS):
            bench.draft.update({"battery.monitor": chip, "battery.address": address})
            bench.monitor_volts = volts
            break


def _is_possible(monitor: Monitor) -> bool:
    """A motor HAT's PCA9685, read as an INA219, gives 29 V: more than that chip can measure."""
    return monitor.chip != "ina219" or monitor.volts <= _INA219_VOLTS
