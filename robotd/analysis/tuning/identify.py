"""Fits the robot's figures to its measured response."""

import math
from dataclasses import dataclass
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from msgspec.structs import replace
from scipy.optimize import least_squares

from robotd.analysis.tuning.design import rounded
from robotd.analysis.tuning.doubts import AS_STATED, Doubt
from robotd.analysis.tuning.measurement import Measurement, measure
from robotd.analysis.tuning.plant import Complex, Real, with_play
from robotd.analysis.tuning.result import changes, row
from robotd.analysis.tuning.sensing import respond
from robotd.control.model import robot_model
from robotd.errors import ConfigError, RobotdError
from robotd.recording.opened import Recording
from robotd.settings.drivers import drive_of
from robotd.settings.keys import with_values
from robotd.settings.schema import Settings

# Mass and wheel radius are taken as stated: motion alone cannot tell them from the motors' figures.
FIGURES = (
    "robot.com_height_m",
    "robot.height_m",
    "motors.stall_torque_nm",
    "motors.free_speed_rpm",
    "robot.imu_height_m",
)
_MOST_SPREADS = 4.0
_GIVE_S = 0.005
# What no linear model explains: of gyro over duty, and of accelerometer over gyro. The second
# follows from the body's geometry alone, whatever friction and backlash do.
_MODEL_ERROR = np.array([[0.06], [0.03]])
MOST_MISFIT = 0.2
_FRICTION_PASSES = 4


class _Unknowns(NamedTuple):
    """Departures from the settings: logs of factors, unless the name has a unit."""

    com: float
    height: float
    torque: float
    speed: float
    imu_m: float
    # These are fitted but not kept, since each can pass for the others.
    rotor: float
    friction: float
    give: float
    delay_s: float


_SPREAD = np.array(_Unknowns(0.5, 0.15, 0.25, 0.12, 0.02, 0.6, 0.25, 1.0, 0.002))


@dataclass(frozen=True)
class Identified:
    settings: Settings  # with the new figures
    figures: dict[str, float]  # by dotted key
    old_figures: dict[str, float]
    unstable_pole: float  # rad/s
    old_unstable_pole: float
    misfit: float  # relative
    old_misfit: float
    measured: Measurement
    modelled: Complex
    old_modelled: Complex

    def as_dict(self) -> dict[str, object]:
        arrays = ("settings", "measured", "modelled", "old_modelled")
        return {name: value for name, value in vars(self).items() if name not in arrays} | {
            "seconds": self.measured.seconds,
            "response": [
                {"hz": hz, "coherence": coherence}
                | dict(zip(("measured", "fitted", "stated"), map(_polar, values), strict=True))
                for hz, coherence, values in self._tones()
            ],
        }

    def report(self) -> str:
        lines = [
            f"Pitch rate per duty, in °/s, and its phase, from {self.measured.seconds:.0f} s",
            f"{'Hz':>7}{'coherence':>12}{'measured':>16}{'fitted':>16}{'as stated':>16}",
        ]
        for hz, coherence, values in self._tones():
            cells = ("{dps_per_duty:10.0f}{phase_deg:5.0f}°".format(**_polar(v)) for v in values)
            lines.append(f"{hz:7.2f}{coherence:12.3f}{''.join(cells)}")
        return "\n".join(
            [
                *lines,
                "",
                row("The robot", "as stated", "fitted"),
                *changes(self.old_figures, self.figures),
                row(
                    "  Unstable pole, rad/s",
                    f"{self.old_unstable_pole:.2f}",
                    f"{self.unstable_pole:.2f}",
                ),
                row("  Misfit", f"{self.old_misfit:.0%}", f"{self.misfit:.0%}"),
            ]
        )

    def _tones(self) -> list[tuple[float, float, Complex]]:
        measured = self.measured
        gyro = np.array([measured.response[0], self.modelled[0], self.old_modelled[0]])
        hz = measured.omega / math.tau
        return list(zip(hz.tolist(), measured.coherence.tolist(), gyro.T, strict=True))


def identify(settings: Settings, recording: Recording) -> Identified:
    """`settings` give the figures to start from. Raises RobotdError if no fit can be trusted."""
    if drive_of(settings.motors).steps:
        raise RobotdError("steppers have no motor figures to measure. Run `robotd tune --write`.")
    measured = measure(recording)
    then = measured.settings
    for key in ("motors.driver", "battery.volts", "robot.mass_kg", "robot.wheel_radius_m"):
        if (was := attrgetter(key)(then)) != (now := attrgetter(key)(settings)):
            raise RobotdError(
                f"cannot tune from {recording.path}: it was made with {key} {was}, and the "
                f"settings now say {now}. Record again, or use the other settings."
            )
    weight = 1 / np.hypot(
        measured.error * np.abs(measured.response), _MODEL_ERROR * _scale(measured)
    )

    def residuals(point: Real) -> Real:
        miss = (_modelled(settings, point, measured) - measured.response) * weight
        return np.concatenate([miss.real.ravel(), miss.imag.ravel(), point])

    start = np.zeros(len(_SPREAD))
    bounds = (-_MOST_SPREADS, _MOST_SPREADS)
    point = least_squares(residuals, start, bounds=bounds, loss="soft_l1", f_scale=2.0).x
    modelled, old_modelled = (_modelled(settings, p, measured) for p in (point, start))
    misfit = _misfit(modelled, measured)
    if not misfit <= MOST_MISFIT:
        raise RobotdError(
            f"cannot tune from {recording.path}: the best model still misses the measured response "
            f"by {misfit:.0%}, and {MOST_MISFIT:.0%} is the most. Check robot.mass_kg, "
            "robot.wheel_radius_m and each dead band, look for loose parts and slipping tyres, "
            "and record again with `--excite 0.1`."
        )
    fitted = _built(settings, point)
    figures = {key: rounded(attrgetter(key)(fitted)) for key in FIGURES}
    figures["robot.height_m"] = max(figures["robot.height_m"], figures["robot.com_height_m"])
    try:
        fitted = with_values(settings, figures)
    except ConfigError as error:
        raise RobotdError(f"cannot tune from {recording.path}: the fit gives {error}") from None
    return Identified(
        settings=fitted,
        figures=figures,
        old_figures={key: attrgetter(key)(settings) for key in FIGURES},
        unstable_pole=AS_STATED.plant(fitted).unstable_pole,
        old_unstable_pole=AS_STATED.plant(settings).unstable_pole,
        misfit=misfit,
        old_misfit=_misfit(old_modelled, measured),
        measured=measured,
        modelled=modelled,
        old_modelled=old_modelled,
    )


def _unknowns(point: Real) -> _Unknowns:
    """A point counts each departure in units of how far it may be expected to go."""
    return _Unknowns(*(point * _SPREAD).tolist())


def _built(settings: Settings, point: Real) -> Settings:
    off = _unknowns(point)
    logs = (off.com, off.height, off.torque, off.speed, off.rotor)
    built = Doubt(1.0, *map(math.exp, logs)).built(settings)
    imu_height_m = built.robot.imu_height_m + off.imu_m
    return replace(built, robot=replace(built.robot, imu_height_m=imu_height_m))


def _modelled(settings: Settings, point: Real, measured: Measurement) -> Complex:
    """What `measured.response` would be."""
    built = _built(settings, point)
    model = robot_model(built)
    timed = replace(measured.settings, robot=built.robot)
    off = _unknowns(point)
    band = math.exp(off.friction) * (built.motors.left.deadband + built.motors.right.deadband) / 2
    drag = measured.conduction
    # To a noise-like motion, dry friction is a drag of √(2/π) times its size over the RMS speed.
    for _ in range(_FRICTION_PASSES):
        plant = with_play(model, drag, _GIVE_S * math.exp(off.give))
        seen = respond(timed, [plant], measured.omega, off.delay_s)
        speed = float(np.linalg.norm(seen.wheel[0] * measured.omega * measured.duty_rms))
        drag = measured.conduction + math.sqrt(2 / math.pi) * band * model.free_speed / speed
    return np.concatenate([seen.gyro, seen.accel / seen.gyro])


def _scale(measured: Measurement) -> Real:
    """What a miss is relative to. The accelerometer's response has a zero, so it gets a floor."""
    gyro, accel = np.abs(measured.response)
    return np.array([gyro, np.maximum(accel, accel[0] * measured.omega[0] / measured.omega)])


def _misfit(modelled: Complex, measured: Measurement) -> float:
    """The worse sensor's. Near its zero the accelerometer is mostly noise, hence the median."""
    gyro, accel = np.abs(modelled - measured.response) / _scale(measured)
    return float(max(np.sqrt(np.mean(gyro**2)), np.median(accel)))


def _polar(value: complex) -> dict[str, float]:
    return {"dps_per_duty": math.degrees(abs(value)), "phase_deg": float(np.angle(value, True))}
