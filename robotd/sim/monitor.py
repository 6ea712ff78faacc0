"""An INA219 or INA226 across the battery, in its power-on configuration."""

from robotd.sim.drives.bridge import SimBridge


class SimMonitor:
    def __init__(self, chip: str, bridge: SimBridge) -> None:
        self._ina226 = chip == "ina226"
        self._bridge = bridge

    def read(self, now_s: float, register: int, length: int) -> list[int]:
        volts = max(self._bridge.terminal_volts, 0.0)
        if self._ina226:
            voltage = min(round(volts / 0.00125), 0x7FFF)
            words = {0x00: 0x4127, 0x02: voltage, 0xFE: 0x5449, 0xFF: 0x2260}
        else:
            # Bit 1 says that a conversion is ready.
            words = {0x00: 0x399F, 0x02: min(round(volts / 0.004), 8000) << 3 | 0b10}
        return list(words.get(register, 0).to_bytes(2, "big").ljust(length, b"\xff")[:length])

    def write(self, now_s: float, register: int, value: int) -> None:
        """Its registers are 16 bits wide, so a single byte changes nothing."""
