"""`robotd status`."""

import argparse
import json
from typing import Any

from robotd.cli import options
from robotd.client import Client


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_json(parser)


def run(args: argparse.Namespace) -> int:
    with Client() as client:
        status = client.status()
    print(json.dumps(status) if args.json else _describe(status))
    return 0


def _describe(status: dict[str, Any]) -> str:
    loop, volts, pose = status["loop"], status["volts"], status.get("pose")
    rows = [
        ("state", status["state"] + (" (simulated robot)" if status["simulated"] else "")),
        ("reason", status["reason"]),
        ("blocked", "it met an obstacle. Drive it another way." if status.get("blocked") else ""),
        ("pitch", f"{status['pitch']:+.2f}°, balance point {status['balance_point_deg']:+.2f}°"),
        ("position", pose and "x {x:+.2f} m, y {y:+.2f} m, heading {heading:+.0f}°".format(**pose)),
        ("battery", "" if volts is None else f"{volts:.2f} V"),
        ("loop", f"{loop['rate_hz']:.2f} Hz, {loop['overruns']} overruns in {loop['ticks']} ticks"),
        (
            "lateness",
            f"median {loop['late_p50_us']} µs, 99th percentile {loop['late_p99_us']} µs, "
            f"worst {loop['late_max_us']} µs",
        ),
        ("I2C errors", str(status["i2c_errors"])),
        ("not saved", ", ".join(f"{key} = {value}" for key, value in status["unsaved"].items())),
        ("on restart", ", ".join(status["needs_restart"])),
        *(("warning", warning) for warning in status["warnings"]),
    ]
    return "\n".join(f"{name:<11} {text}" for name, text in rows if text)
