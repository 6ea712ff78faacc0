"""The cost of a whole tick beside filterpy's predict and update, in interleaved rounds."""

import statistics
import time
from importlib.metadata import version
from types import SimpleNamespace
from unittest.mock import patch

import numpy as np
from filterpy.kalman import KalmanFilter

from benchmarks.report import quick, table
from robotd.control.signals import State
from robotd.daemon.daemon import Daemon
from robotd.settings.schema import Settings
from robotd.sim.bus import SimBus
from testbed.robots import robot

SETTLING_TICKS = 1600
TIMED_TICKS = 2000


def record_a_run() -> list[tuple[float, float, list[int]]]:
    """Each tick's time, dt and I2C frame, from the simulated robot standing."""
    ticks, frames, read = [], [], SimBus.read_i2c_block_data

    def listening(bus, address, register, length):
        data = read(bus, address, register, length)
        frames.extend([data] if length == 14 else [])
        return data

    with patch.object(SimBus, "read_i2c_block_data", listening):
        simulation = robot()
    daemon, tick = simulation.daemon, simulation.daemon.tick
    daemon.tick = lambda now, dt: (tick(now, dt), ticks.append((now, dt, frames[-1])))
    simulation.run((SETTLING_TICKS + TIMED_TICKS) / 200)
    return ticks


def stubbed_daemon(frames: list[list[int]]) -> Daemon:
    """The real drivers, on a bus that plays the frames back and pins that do nothing."""
    board, play = robot().board, iter(frames).__next__
    gpio = board.gpio()
    gpio.output = lambda pin, level: None
    gpio.PWM = lambda pin, hz: SimpleNamespace(start=abs, ChangeDutyCycle=abs)
    read = board.bus.read_i2c_block_data
    board.bus.read_byte_data = lambda address, register: read(address, register, 1)[0]
    board.bus.read_i2c_block_data = lambda address, register, length: play()
    daemon = Daemon(board, Settings())
    board.bus.read_byte_data = lambda address, register: daemon.sensors.chip.gyro_config
    return daemon


def tick_us(run: list[tuple[float, float, list[int]]]) -> float:
    daemon = stubbed_daemon([frame for *_, frame in run])
    tick, times = daemon.tick, [(now, dt) for now, dt, _ in run]
    for now, dt in times[:SETTLING_TICKS]:
        tick(now, dt)
    timed = times[SETTLING_TICKS:]
    start = time.thread_time()
    for now, dt in timed:
        tick(now, dt)
    spent_s = time.thread_time() - start
    assert daemon.controller.state is State.BALANCING
    assert daemon.controller.balanced_s > len(timed) / 200
    return spent_s / len(timed) * 1e6


def filterpy_us() -> float:
    kalman = KalmanFilter(dim_x=2, dim_z=1, dim_u=1)
    kalman.F, kalman.B = np.array([[1, -0.005], [0, 1]]), np.array([[0.005], [0]])
    kalman.H, kalman.Q = np.array([[1.0, 0]]), np.diag([0.001, 0.003]) * 0.005
    kalman.R = np.array([[0.03]])
    start = time.thread_time()
    for _ in range(TIMED_TICKS):
        kalman.predict(u=0.3)
        kalman.update(0.1)
    return (time.thread_time() - start) / TIMED_TICKS * 1e6


def main() -> None:
    rounds = 5 if quick(__doc__) else 31
    run = record_a_run()
    pairs = [(tick_us(run), filterpy_us()) for _ in range(rounds)]
    ours, theirs = (statistics.median(each) for each in zip(*pairs, strict=True))
    simulation, start = robot(), time.thread_time()
    simulation.run(4 * rounds)
    speed = 4 * rounds / (time.thread_time() - start)
    table(
        ("Cost", f"Median of {rounds} rounds"),
        [
            ("A whole tick, bus and pins stubbed", f"{ours:.1f} µs"),
            (f"filterpy {version('filterpy')}, predict and update", f"{theirs:.1f} µs"),
            ("Ratio", f"{statistics.median(a / b for a, b in pairs):.2f}"),
            ("The simulator, with the daemon in it", f"{speed:.0f} × real time"),
        ],
    )


if __name__ == "__main__":
    main()
