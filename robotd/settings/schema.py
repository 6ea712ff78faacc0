"""The whole settings file, put together from its sections. The defaults are the reference robot."""

from typing import Annotated, Literal

from robotd.settings.fields import Section, about
from robotd.settings.sections.balance import (
    BalanceSettings,
    DriveSettings,
    HeadingSettings,
    SpeedSettings,
)
from robotd.settings.sections.battery import BatterySettings
from robotd.settings.sections.estimator import EstimatorSettings
from robotd.settings.sections.imu import Axis, ImuSettings
from robotd.settings.sections.loop import LoopSettings, RecorderSettings
from robotd.settings.sections.motors import (
    Driver,
    EncoderSettings,
    EncodersSettings,
    MotorSettings,
    MotorsSettings,
)
from robotd.settings.sections.panel import PanelSettings
from robotd.settings.sections.robot import RobotSettings

__all__ = [
    "Axis",
    "BalanceSettings",
    "BatterySettings",
    "DriveSettings",
    "Driver",
    "EncoderSettings",
    "EncodersSettings",
    "EstimatorSettings",
    "HeadingSettings",
    "ImuSettings",
    "LoopSettings",
    "MotorSettings",
    "MotorsSettings",
    "PanelSettings",
    "RecorderSettings",
    "RobotSettings",
    "Settings",
    "SpeedSettings",
]


class Settings(Section, frozen=True):
    """The whole settings file."""

    version: Annotated[Literal[1], about("Format of this file")] = 1
    loop: LoopSettings = LoopSettings()
    imu: ImuSettings = ImuSettings()
    estimator: EstimatorSettings = EstimatorSettings()
    balance: BalanceSettings = BalanceSettings()
    speed: SpeedSettings = SpeedSettings()
    heading: HeadingSettings = HeadingSettings()
    drive: DriveSettings = DriveSettings()
    motors: MotorsSettings = MotorsSettings()
    encoders: EncodersSettings = EncodersSettings()
    battery: BatterySettings = BatterySettings()
    robot: RobotSettings = RobotSettings()
    recorder: RecorderSettings = RecorderSettings()
    panel: PanelSettings = PanelSettings()
