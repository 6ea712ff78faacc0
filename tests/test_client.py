"""Moves, turns and live samples."""

import itertools
import math
import signal
import subprocess

import pytest

from robotd.cli.main import main
from robotd.client import Client, MoveError
from robotd.control.signals import Action
from robotd.errors import UsageError
from robotd.sim.contacts import Wall
from testbed.lockstep_client import LockstepClient
from testbed.processes import ROBOTD, eventually, robotd, simulated_daemon
from testbed.robots import ENCODERS, balancing, standing


def connected(told=None, **options):
    simulation = standing(told, for_s=3, **options)
    return simulation, LockstepClient(simulation.daemon, simulation.run)


@pytest.mark.parametrize(("told", "allowed_m"), [(ENCODERS, 0.05), ({}, 0.25)])
def test_a_square_closes(told, allowed_m):
    simulation, client = connected(told)
    plant, corners = simulation.plant, []
    start = (plant.x, plant.y)
    for _ in range(4):
        client.move(1.0)
        client.turn(90)
        corners.append(math.dist((plant.x, plant.y), start))
    assert corners[1] == pytest.approx(math.sqrt(2), abs=1.5 * allowed_m)
    assert corners[3] < allowed_m


def test_it_goes_backward_and_turns_right_within_the_limits_given():
    simulation, client = connected(ENCODERS)
    start, began_s = client.pose(), simulation.board.time_s
    assert client.move(-0.3, speed=0.1).x == pytest.approx(start.x - 0.3, abs=0.02)
    assert client.turn(-90, rate=30).heading == pytest.approx(start.heading - 90, abs=2)
    assert simulation.board.time_s - began_s > 5.8


@pytest.mark.parametrize(
    ("cause", "happen"),
    [
        ("fallen", lambda simulation: simulation.board.push(3.0)),
        ("disarmed", lambda simulation: simulation.daemon.pilot.act(Action.DISARM)),
    ],
)
def test_a_move_that_is_cut_short_says_why(cause, happen):
    simulation, client = connected()
    simulation.board.at(simulation.board.time_s + 1, lambda: happen(simulation))
    with pytest.raises(MoveError, match=cause) as error:
        client.move(2.0)
    assert error.value.cause == cause


@pytest.mark.parametrize("told", [ENCODERS, {}])
def test_a_move_into_a_wall_is_blocked_and_the_robot_can_back_off(told):
    simulation, client = connected(told)
    simulation.plant.walls.append(Wall(simulation.plant.x + 0.4))
    with pytest.raises(MoveError, match="blocks the robot") as error:
        client.move(2.0, speed=0.25)
    assert error.value.cause == "blocked"
    client.move(-0.2)
    assert balancing(simulation)


def test_a_robot_that_may_not_drive_or_turn_says_so():
    _, client = connected({"drive.max_speed": 0, "drive.max_turn_dps": 0})
    with pytest.raises(MoveError, match=r"drive\.max_speed"):
        client.move(1.0)
    with pytest.raises(MoveError, match="no closer"):
        client.turn(90)


@pytest.mark.parametrize("arguments", [(math.nan,), (math.inf,), ("1",), (1, 0), (1, math.nan)])
def test_a_goal_or_a_limit_that_is_no_number_is_refused(arguments):
    _, client = connected()
    for go in (client.move, client.turn):
        with pytest.raises(UsageError, match="must be a number"):
            go(*arguments)


def test_samples_come_one_after_another_with_the_pose():
    _, client = connected()
    samples = list(itertools.islice(client.samples(every=2), 120))
    assert {b["tick"] - a["tick"] for a, b in itertools.pairwise(samples)} == {2}
    assert samples[-1]["state"] == "balancing"
    assert samples[-1]["x"] == pytest.approx(client.pose().x, abs=0.01)


@pytest.mark.parametrize(
    "flags", [[], ["--distance", "1", "--seconds", "1"], ["--distance", "1", "--speed", "-0.2"]]
)
def test_drive_wants_a_goal_or_a_time(flags, capsys):
    assert main(["drive", *flags]) == 2
    assert "--distance" in capsys.readouterr().err


def test_a_move_returns_on_arrival_and_ends_if_its_caller_is_killed():
    with simulated_daemon(), Client() as client:
        assert robotd("drive", "--angle", 20).stdout.startswith("Arrived")
        assert client.pose().heading == pytest.approx(20, abs=5)
        samples = client.samples(every=10)
        with subprocess.Popen([*ROBOTD, "drive", "--distance", "50"]) as caller:
            eventually(lambda: next(samples)["asked_speed"] > 0)
            caller.send_signal(signal.SIGKILL)
        eventually(lambda: next(samples)["asked_speed"] == 0)
