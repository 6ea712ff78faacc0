"""`robotd sim`."""

import argparse
import contextlib
import functools
import json
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from robotd.cli import options
from robotd.cli.record_options import add_excite, check_length
from robotd.control.signals import State
from robotd.errors import UsageError
from robotd.settings.reader import load
from robotd.sim.faults import FAULTS
from robotd.sim.simulation import SETTLING_S, Simulation
from robotd.sim.traits import draw_traits, roughen

_TRACE_EVERY_S = 0.1
_TRACE_DEG = 20.0
_TRACE_WIDTH = 41


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_config(parser)
    options.add_json(parser)
    parser.add_argument(
        "--seconds", type=options.number(0.1, 1e6), default=20.0, metavar="N",
        help="simulated time, from when it first balances (default: 20)",
    )  # fmt: skip
    parser.add_argument(
        "--seed", type=int, default=0, metavar="N", help="picks the robot's flaws and noise"
    )
    parser.add_argument(
        "--rough", action="store_true",
        help="add the flaws of cheap parts: slow windings, sticky gears, sag and vibration",
    )  # fmt: skip
    parser.add_argument(
        "--push", action="append", default=[], metavar="N_S@SECOND",
        help="an impulse in N·s and its time, such as 0.4@5; backward: --push=-0.4@5",
    )  # fmt: skip
    parser.add_argument(
        "--fault", action="append", default=[], metavar="NAME@SECOND",
        help=f"one of: {', '.join(FAULTS)}",
    )  # fmt: skip
    parser.add_argument("--trace", action="store_true", help="draw the pitch as it goes")
    parser.add_argument("--record", type=Path, metavar="FILE", help="save the run as a recording")
    add_excite(parser)


def run(args: argparse.Namespace) -> int:
    settings = load(args.config)
    traits = draw_traits(args.seed, settings.balance.target_angle)
    simulation = Simulation(settings, roughen(traits) if args.rough else traits)
    board, controller = simulation.board, simulation.controller
    events: list[tuple[float, Callable[[], None]]] = []
    for text in args.push:
        impulse, second = _timed("--push", text, args.seconds)
        events.append((second, functools.partial(board.push, _number(impulse, -100, 100, text))))
    for text in args.fault:
        name, second = _timed("--fault", text, args.seconds)
        if name not in FAULTS:
            raise UsageError(f"there is no fault {name!r}. Choose from: {', '.join(FAULTS)}.")
        events.append((second, functools.partial(FAULTS[name], board)))

    story = _Story(simulation, args.trace and not args.json)
    followers = [story.follow]
    if args.excite:
        daemon = simulation.daemon
        followers.append(lambda: daemon.pilot.excite(args.excite, daemon.pacer.now))

    def each_tick() -> None:
        for follow in followers:
            follow()

    with contextlib.ExitStack() as stack:
        if args.record:
            from robotd.cli.log_options import check_outputs
            from robotd.sim.recorded import record_simulation

            check_outputs([args.config], record=args.record)
            check_length(args.seconds, settings.loop.rate_hz)
            followers.append(stack.enter_context(record_simulation(simulation, args.record)))
        if simulation.stand():
            story.began_s = board.time_s
            for second, event in events:
                board.at(board.time_s + second, event)
            simulation.run(args.seconds, each_tick)
    score = simulation.score()
    if args.json:
        state = {"state": controller.state, "reason": controller.reason, "events": story.events}
        print(json.dumps(score._asdict() | state | {"seconds": args.seconds, "seed": args.seed}))
        return 0
    for event_seen in story.events:
        print("{t:7.2f} s  {state}: {reason}".format(**event_seen).removesuffix(": "))
    if not score.balanced_s:
        print(f"The simulated robot never stood. It is {controller.state}: {controller.reason}")
        return 0
    wobble = f"wobble {score.wobble_deg:.2f}° RMS, " if score.balanced_s > SETTLING_S + 0.1 else ""
    print(
        f"The simulated robot {'fell after' if score.fell else 'stood for'} "
        f"{score.balanced_s:.1f} s: {wobble}furthest lean "
        f"{score.peak_tilt_deg:.1f}°, at most {score.drift_m:.2f} m from its start."
    )
    if score.fell and not args.record:
        # Without this, `robotd explain` would speak of the daemon's last fall.
        hint = "to explain this run, add `--record fall.mcap`, then run `robotd explain fall.mcap`."
        print(f"robotd: {hint}", file=sys.stderr)
    return 0


def _timed(option: str, text: str, seconds: float) -> tuple[str, float]:
    """Without a time, it happens half way through."""
    what, at, when = text.partition("@")
    return what, _number(when, 0, seconds, f"{option} {text}") if at else seconds / 2


def _number(text: str, low: float, high: float, where: str) -> float:
    try:
        return options.number(low, high)(text)
    except argparse.ArgumentTypeError as error:
        raise UsageError(f"{where}: {error}.") from None


class _Story:
    """Notes each change of state, and draws the pitch on request."""

    def __init__(self, simulation: Simulation, trace: bool) -> None:
        self.events: list[dict[str, Any]] = []
        self.began_s = 0.0
        self._simulation = simulation
        self._state = State.BALANCING
        self._trace_due_s = 0.0 if trace else float("inf")

    def follow(self) -> None:
        controller, plant = self._simulation.controller, self._simulation.plant
        time_s = self._simulation.board.time_s - self.began_s
        if controller.state is not self._state:
            self._state = controller.state
            self.events.append(
                {"t": round(time_s, 3), "state": self._state, "reason": controller.reason}
            )
        if time_s >= self._trace_due_s:
            self._trace_due_s += _TRACE_EVERY_S
            middle = _TRACE_WIDTH // 2
            line = [" "] * _TRACE_WIDTH
            line[middle] = ":"
            line[middle + round(max(-1, min(1, plant.pitch_deg / _TRACE_DEG)) * middle)] = "o"
            print(f"{time_s:5.1f} s |{''.join(line)}| {plant.pitch_deg:+6.1f}° {plant.x:+6.2f} m")
