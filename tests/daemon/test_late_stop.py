"""No mix of bus faults keeps the motors running on an old sample."""

import errno

from hypothesis import example, given, settings
from hypothesis import strategies as st

from testbed.robots import standing

# What each transfer meets in turn: a number blocks for that many seconds and then times out.
TROUBLE = st.sampled_from(["good", "refused", "zeros", "ones", "repeat", 0.003, 0.02, 0.035, 0.2])
RUNS = st.lists(st.tuples(TROUBLE, st.integers(1, 16)), min_size=1, max_size=6)


@settings(max_examples=25)
@given(RUNS)
@example([("refused", 12), (0.2, 1)])
@example([("repeat", 4), ("refused", 6), (0.2, 1)])
def test_the_motors_stop_within_50_ms_of_the_last_good_sample(runs):
    simulation = standing(for_s=0.05)
    board, sensors = simulation.board, simulation.daemon.sensors
    script = [trouble for trouble, count in runs for _ in range(count)]
    good_at, stale_s, last = [board.clock.now()], [0.0], {}
    chip_read, sensors_read = board.imu.read, sensors.read

    def troubled_read(now_s, register, length):
        trouble = script.pop(0) if script else "good"
        if isinstance(trouble, float):
            board.clock.sleep_until(board.clock.now() + trouble)
            raise OSError(errno.ETIMEDOUT, "timed out")
        if trouble == "refused":
            raise OSError(errno.EREMOTEIO, "no acknowledge")
        if trouble in ("zeros", "ones"):
            return [0 if trouble == "zeros" else 255] * length
        if trouble == "good" or register not in last:
            last[register] = chip_read(now_s, register, length)
        return last[register]

    def noted_read(now):
        reading = sensors_read(now)
        if reading.imu is not None:
            good_at[0] = now
        return reading

    def look():
        if board.powered:
            stale_s[0] = max(stale_s[0], board.time_s - good_at[0])
        board.at(board.time_s + 0.0005, look)

    board.imu.read, sensors.read = troubled_read, noted_read
    look()
    simulation.run(0.25)
    assert 0 < stale_s[0] <= 0.05
