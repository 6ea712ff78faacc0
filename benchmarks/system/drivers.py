"""The drivers: cost per tick, time to name a fault, and false alarms. All on simulated chips."""

import argparse
import itertools
import math
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from robotd.hardware.drives.motors import Motors
from robotd.hardware.sensors import Sensors
from robotd.settings.keys import from_dict
from robotd.sim.board import SimBoard
from robotd.sim.faults import FAULTS
from robotd.sim.traits import Traits

TICK_S = 0.005
EVERYTHING = {"encoders": {"enabled": True}, "battery": {"monitor": "ina226"}}
IMU_FAULTS = ("bus-lost", "bus-stuck", "imu-frozen", "imu-zero", "brown-out", "brown-out-awake")


def lying(**sections: Any) -> SimBoard:
    return SimBoard(from_dict(sections), Traits(), pitch_deg=90.0)


def best_us(call: Callable[..., object], arguments: list[tuple[float, ...]], rounds: int) -> float:
    best_s = math.inf
    for _ in range(rounds):
        start = time.thread_time()
        for values in arguments:
            call(*values)
        best_s = min(best_s, time.thread_time() - start)
    return 1e6 * best_s / len(arguments)


def read_cost_us(rounds: int) -> float:
    board = lying()
    bus: Any = board.bus
    frames = itertools.cycle([[tick, 1, 2, 3, 16, 0, 5, 6, 0, 7, 0, 8, 0, 9] for tick in range(9)])
    read = bus.read_i2c_block_data
    bus.read_byte_data = lambda address, register: read(address, register, 1)[0]
    bus.read_i2c_block_data = lambda address, register, length: next(frames)
    sensors = Sensors(board, board.actual)
    bus.read_byte_data = lambda address, register: sensors.chip.gyro_config
    times = itertools.count(1.0, TICK_S)
    return min(
        best_us(sensors.read, [(next(times),) for _ in range(2000)], 1) for _ in range(rounds)
    )


def drive_cost_us(rounds: int) -> float:
    """Both duties change on every tick, and reverse on one in ten."""
    board = lying()
    gpio: Any = board.gpio()
    gpio.output = lambda pin, level: None
    gpio.PWM = lambda pin, hz: argparse.Namespace(start=abs, ChangeDutyCycle=abs)
    duties = [0.2 * math.sin(math.pi * (tick + 0.3) / 10) for tick in range(2000)]
    return best_us(Motors(board, board.actual).drive, [(duty, duty) for duty in duties], rounds)


def worst_delay_ms(fault: str, onsets: int) -> float:
    delays = []
    for index in range(onsets):
        board = lying(**EVERYTHING)
        sensors = Sensors(board, board.actual)
        onset_s = board.time_s + 0.02 + 0.1 * index / onsets
        board.at(onset_s, partial(FAULTS[fault], board))
        while not sensors.read(now := board.clock.now()).fault:
            board.clock.sleep_until(now + TICK_S)
        delays.append(board.time_s - onset_s)
    return 1000 * max(delays)


def soak(board: SimBoard, seconds: float, tick_s: float, duty: float) -> tuple[int, float]:
    """Ticks with a fault, and the simulator's speed as a multiple of real time."""
    sensors, motors = Sensors(board, board.actual), Motors(board, board.actual)
    faults, start = 0, time.thread_time()
    while (now := board.clock.now()) < seconds:
        faults += sensors.read(now).fault is not None
        motors.drive(duty * math.sin(20 * now), duty * math.cos(20 * now))
        board.clock.sleep_until(now + tick_s)
    return faults, seconds / (time.thread_time() - start)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true")
    rounds, onsets, minutes = (10, 23, 1) if parser.parse_args().quick else (100, 331, 60)
    rows = {
        "`Sensors.read`, bus stubbed": f"{read_cost_us(rounds):.2f} µs",
        "`Motors.drive`, pins stubbed": f"{drive_cost_us(rounds):.2f} µs",
    }
    for fault in IMU_FAULTS:
        rows[f"`{fault}` named, worst of {onsets}"] = f"{worst_delay_ms(fault, onsets):.0f} ms"

    poor_bus = lying(**EVERYTHING)
    FAULTS["i2c-errors"](poor_bus)
    faults, speed = soak(poor_bus, 60 * minutes, TICK_S, 0.2)
    rows[f"Ticks with a fault in {minutes} min, 10% of transfers failing"] = str(faults)
    rows["Simulator with encoders and monitor, no control"] = f"{speed:.0f} × real time"

    quiet = lying(imu={"lowpass_hz": 10, "accel_range_g": 16, "gyro_range_dps": 2000})
    quiet.imu.temperature_noise_lsb = 0.0
    faults, _ = soak(quiet, 10 * minutes, 0.001, 0.0)
    rows[f"Ticks with a fault in {10 * minutes} s, quiet chip at 1 kHz"] = str(faults)

    print("| Drivers | Measured |\n|---|---|")
    for name, value in rows.items():
        print(f"| {name} | {value} |")


if __name__ == "__main__":
    main()
