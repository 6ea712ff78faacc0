"""Encoders and battery voltage, from the drive if it has them and else from parts of their own."""

from robotd.hardware.battery import BatteryMonitor
from robotd.hardware.board import Board, I2cBus
from robotd.hardware.drives.base import VoltsReader, WheelReader
from robotd.hardware.encoders import Encoders
from robotd.settings.drivers import drive_of
from robotd.settings.schema import Settings


def open_encoders(board: Board, settings: Settings) -> WheelReader:
    own = drive_of(settings.motors).encoders
    return own(board, settings) if own else Encoders(board, settings.encoders)


def open_battery(board: Board, bus: I2cBus, settings: Settings) -> VoltsReader:
    own = drive_of(settings.motors).battery if settings.battery.monitor == "driver" else None
    return (
        own(bus, board, settings) if own else BatteryMonitor(bus, settings.battery, board.warnings)
    )
