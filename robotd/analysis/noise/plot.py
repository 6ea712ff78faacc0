"""The Allan deviation plot."""

import math
from pathlib import Path

import numpy as np

from robotd.analysis.figures import INK, legend, panels
from robotd.analysis.noise.allan import Noise


def draw_allan(path: Path, title: str, noise: Noise) -> None:
    sensors = ((noise.gyro, "gyro", "°/s"), (noise.accel, "accelerometer", "m/s²"))
    with panels(path, f"Allan deviation: {title}", 2, height_in=3.2) as axes:
        for panel, (sensor, name, unit) in zip(axes, sensors, strict=True):
            for axis, curve in zip("xyz", sensor.allan.T, strict=True):
                panel.loglog(sensor.taus_s, np.where(curve > 1e-12, curve, np.nan), label=axis)
            density = math.sqrt(np.mean(sensor.density**2))
            label = f"white noise of {density:.2g} {unit}/√Hz"
            panel.loglog(sensor.taus_s, density / np.sqrt(sensor.taus_s), ":", c=INK, label=label)
            panel.set_ylabel(f"{name} ({unit})")
            panel.grid(which="minor", alpha=0.4)
            legend(panel)
        axes[-1].set_xlabel("averaging time (s)")
