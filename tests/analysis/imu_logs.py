"""Small made-up IMU logs with a known truth, and the real ones where they are present."""

import math
import random

import pytest

from robotd.analysis.logs import LogOptions, open_log
from testbed.real_data import DATA

HEADER = "t,ax,ay,az,gx,gy,gz"
G = 9.80665
DEG = math.degrees(1)


def recording(name):
    if not (path := DATA / name).exists():
        pytest.skip(f"needs the recording {name}: set ROBOTD_DATA to the folder that holds it")
    return path


def rocking(seconds=4.0, rate_hz=50, still_s=1.5, swing_deg=25.0, bias_dps=2.0, noise=1.0):
    """Rows of t, six axes in SI and the true pitch: still at first, then rocked about y."""
    gauss = random.Random(1).gauss
    rows = []
    for i in range(round(seconds * rate_hz)):
        phase = 2.0 * max(i / rate_hz - still_s, 0.0)
        pitch = swing_deg / DEG * (1 - math.cos(phase))
        rate = swing_deg * 2.0 * math.sin(phase)
        accel = [a + gauss(0, 0.03 * noise) for a in (-G * math.sin(pitch), 0, G * math.cos(pitch))]
        gyro = [(w + bias_dps + gauss(0, 0.08 * noise)) / DEG for w in (0, rate, 0)]
        rows.append([round(x, 5) for x in (i / rate_hz, *accel, *gyro, pitch * DEG)])
    return rows


def as_csv(rows, header=HEADER, *, time=1.0, accel=1.0, gyro=1.0, form=".5f"):
    """The rows in other units. The true pitch is written only if the header has room for it."""
    scales = [time, *[accel] * 3, *[gyro] * 3, 1.0][: header.count(",") + 1]
    lines = [
        ",".join(format(x * scale, form) for x, scale in zip(row, scales, strict=False))
        for row in rows
    ]
    return "\n".join([header, *lines]) + "\n"


def save(folder, content):
    path = folder / "log.csv"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def read(path, **options):
    """Rows of t and six axes, and the notes as one text."""
    with open_log(path, LogOptions(**options)) as log:
        return [[row.t_s, *row.imu] for row in log.rows()], "\n".join(log.notes)


def assert_same(rows, expected, tolerance=1e-9):
    assert len(rows) == len(expected)
    pairs = (zip(a, b[:7], strict=True) for a, b in zip(rows, expected, strict=True))
    assert max(abs(x - y) for pair in pairs for x, y in pair) <= tolerance
