"""`robotd check`: validate the settings, and show what they come to."""

import argparse
import json
import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path

from robotd import paths
from robotd.cli import options
from robotd.control.law.cascade import make_law
from robotd.control.model import robot_model
from robotd.hardware.pi.header import PLACES
from robotd.settings import keys, reader, wiring
from robotd.settings.catalog import KEYS
from robotd.settings.drivers import drive_of
from robotd.settings.schema import Settings
from robotd.settings.text.scalars import write_value


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_config(parser)
    options.add_json(parser)


def run(args: argparse.Namespace) -> int:
    (settings, path, warnings), named = reader.read_with_keys(args.config)
    for warning in warnings:
        print(f"robotd: warning: {warning}", file=sys.stderr)
    make_law(settings, robot_model(settings))  # reading the settings never loads a law's file
    if args.json:
        print(json.dumps(keys.as_dict(settings), indent=2))
    elif path is None:
        print(f"There is no {paths.default_config()}, so the defaults apply.")
        print("`robotd setup` writes the settings for your robot.")
    else:
        _show_changes(path, settings)
        _show_pins(settings, named)
    return 0


def _show_changes(path: Path, settings: Settings) -> None:
    changed, idle = keys.differences(Settings(), settings), dict(_idle_keys(settings))
    summary = "Changed from the defaults:" if changed else "Every key is at its default."
    print(f"{path} is valid. {summary}")
    for name, value in changed.items():
        key = keys.describe(name)
        note = f"; not used while {idle[name]}" if name in idle else ""
        print(
            f"  {name}: {write_value(key, value)} (default {write_value(key, key.default)}{note})"
        )


def _idle_keys(settings: Settings) -> Iterator[tuple[str, str]]:
    """Keys that another key has switched off, with the reason."""
    if not settings.encoders.enabled:
        yield from (
            (key, "encoders.enabled is false") for key in KEYS if key.startswith("encoders.")
        )
    reason = f"battery.monitor is {settings.battery.monitor}"
    if settings.battery.monitor in ("none", "driver"):
        yield "battery.address", reason
    if settings.battery.monitor == "none":
        yield from ((f"battery.{key}", reason) for key in ("warn_volts", "cutoff_volts"))


def _show_pins(settings: Settings, named: list[str]) -> None:
    if pins := wiring.pins_in_use(settings):
        print("Pins are GPIO numbers. Check that your wires are at these places on the header:")
    for name, pin in pins.items():
        print(f"  {name:<18} GPIO {pin:<2}  header pin {PLACES[pin]}")
    # The reference file names every key, so those that it leaves idle itself are no news.
    news = set(named) - set(wiring.unused_by_drive(Settings()))
    if unused := [key for key in wiring.unused_by_drive(settings) if key in news]:
        print(
            textwrap.fill(
                f"The {drive_of(settings.motors).title} does not use {', '.join(unused)}.", 80
            )
        )
