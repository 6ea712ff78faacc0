"""Going back, asking for help, not knowing, and carrying on after an interruption."""

import io
import json
import signal
import sys

import pytest

from robotd import paths
from robotd.cli.main import main
from robotd.settings.builds import BUILDS
from robotd.settings.reader import read
from robotd.settings.schema import Settings
from robotd.setup import dialogue
from robotd.setup.figures.guesses import GUESSES
from robotd.setup.simulated import scrambled
from testbed.setup.person import END, build, miswired, wiring_of

ROBOT = miswired(5)
quick = pytest.mark.usefixtures("no_twitching")


def asked(table, words):
    return [question for question in table.person.questions if words in question]


def ctrl_c():
    signal.raise_signal(signal.SIGINT)


def test_every_question_explains_itself_and_can_be_gone_back_from(table):
    """At each prompt in turn: `?`, then `back`, and the usual answers from there."""
    seen = []

    def explore():
        question = table.person.questions[-1].partition("[")[0]
        seen.append(question)
        return {1: "?", 2: "back"}.get(seen.count(question))

    actual = miswired(5, {"encoders.enabled": True, "battery.monitor": "ina219"})
    assert table.run(actual, {"Do you mean": "n", "": [explore] * 200}) == 0
    assert wiring_of(table.saved) == wiring_of(actual)
    assert len(set(seen)) > 20 and table.screen.count("This is the first question") == 1
    assert "Type your answer" not in table.screen  # which stands in for a missing explanation


@quick
def test_back_offers_what_was_typed_and_repeats_no_measuring(table):
    says = {"Weight": "1300", "Wheel diameter": ['3 1/4"', "back"], "tyres": "back"}
    assert table.run(ROBOT, says | {"Is that right": "n"}) == 0
    assert "[1300 g]" in asked(table, "Weight")[-1]
    assert (table.saved.robot.mass_kg, table.saved.robot.wheel_radius_m) == (1.3, 0.04127)
    assert len(asked(table, "3 seconds")) == 1


def test_going_back_past_the_motor_test_keeps_it_unless_forward_changes(table, monkeypatch):
    backs = {"Which motors": "back", "3 seconds": ["", "back"], "WHEELS": ["", "back"]}
    assert table.run(ROBOT, backs) == 0
    assert table.screen.count("Twitching the first") == 1

    def turn_round():
        monkeypatch.setattr(table.scene, "_slip", lambda low, high: -low)

    table.run(ROBOT, {"Is that right": "n", "which step": "2", "Tip it": ["", turn_round]})
    assert table.screen.count("Twitching the first") == 2


@quick
def test_back_among_the_pins_returns_to_the_pin_before(table):
    table.run(says={"how you wired": "n", "PWMA": ["19", "12"], "AIN1": ["back", END]})
    assert "[19]" in asked(table, "PWMA")[1]


def test_back_can_be_the_way_that_it_rolled(table):
    table.run(says={"Which way": ["back", "back"], "Which motors": END})
    assert table.screen.count("Do you mean `backward`?") == 2 and "Step 4" in table.screen


def test_what_is_not_known_is_measured_or_assumed(table):
    actual = build({"encoders.enabled": True, "encoders.counts_per_rev": 1560})
    words = (
        "Which motors",
        "most like",
        "Weight",
        "diameter",
        "tyres",
        "From the axle",
        "One turn",
    )
    assert table.run(actual, {part: ["I don't know"] * 3 for part in words}) == 0
    assert table.saved.encoders.counts_per_rev == pytest.approx(1560, rel=0.02)
    assert table.saved.motors.stall_torque_nm == 0.35
    assert table.screen.count("*") == len(GUESSES) + 1


@quick
def test_what_cannot_be_assumed_is_asked_again(table):
    assert table.run(says={"Which is yours": "dunno", "battery [": "not sure"}) == 0
    assert "cannot find that out" in table.screen and "cannot measure it" in table.screen


@quick
@pytest.mark.parametrize("monitor", ["none", "ina219"])
def test_a_3s_pack_on_6_volt_motors_gets_its_limits_and_the_truth(table, monitor):
    says = {"Which motors": "Yellow", "battery [": "3S"}
    assert table.run(build({"battery.monitor": monitor}), says) == 0
    assert (table.saved.battery.chemistry, table.saved.balance.max_duty) == ("lithium", 0.57)
    assert "9.6 V (3.2 V a cell)" in table.screen
    assert ("CANNOT CUT IT OFF" in table.screen) == (monitor == "none")


@quick
@pytest.mark.parametrize(("limit", "now"), [(0.57, 1.0), (0.5, 0.5)])
def test_a_weaker_battery_lifts_setups_limit_but_not_the_owners(table, limit, now):
    table.config.write_text(f"motors: {{rated_volts: 6}}\nbalance: {{max_duty: {limit}}}\n")
    assert table.run(says={"Which motors": "Yellow", "battery [": "AA", "How many": "4"}) == 0
    assert (table.saved.battery.volts, table.saved.balance.max_duty) == (5.6, now)


@quick
def test_a_cut_off_that_would_ruin_the_pack_is_dropped(table):
    table.config.write_text("battery: {volts: 11.1, cutoff_volts: 8.5}\n")
    assert table.run(says={"battery [": "3S"}) == 0
    assert table.saved.battery.cutoff_volts is None


@pytest.mark.parametrize("question", ["Which way", "tyres"])
def test_ctrl_c_loses_nothing(table, question):
    assert table.run(ROBOT, {question: ctrl_c, "Weight": "1300"}) == 1
    assert "answers so far are kept" in table.screen
    assert table.run(ROBOT, {"Weight": "1300"}, tty=True) == 0
    assert "Twitching" not in table.screen and not asked(table, "Tip it")
    assert (wiring_of(table.saved), table.saved.robot.mass_kg) == (wiring_of(ROBOT), 1.3)
    assert not list(paths.state_dir().glob("setup-progress*"))


@quick
@pytest.mark.parametrize(
    ("again", "resumes"),
    [
        ({"also": ["--resume"]}, True),
        ({}, False),
        ({"tty": True, "says": {"carry on": "n"}}, False),
        ({"tty": True, "seed": 1}, False),
    ],
)
def test_it_resumes_only_the_same_robot_and_only_if_wanted(table, again, resumes):
    table.run(says={"Weight": END})
    assert table.run(**again) == 0
    assert (not asked(table, "Tip it")) == resumes


@quick
@pytest.mark.parametrize(
    "spoil",
    [
        lambda saved: json.dumps(saved)[:90],
        lambda saved: "[" * 30_000,
        lambda saved: json.dumps(saved | {"version": 2}),
        lambda saved: json.dumps(saved | {"answers": {"motors.left.in1": 99}}),
    ],
)
def test_notes_that_cannot_be_used_do_not_stop_it(table, spoil):
    table.run(says={"Stand the": END})
    path = paths.state_dir() / "setup-progress-sim.json"
    path.write_text(spoil(json.loads(path.read_text())))
    table.run(says={"Which is yours": END}, also=["--resume"])
    assert "starts afresh" in table.screen and asked(table, "Which is yours")


def test_answers_written_for_the_first_release_still_fit(table, monkeypatch):
    answers = ["1", "y", "n", "", "", "", "", "", "9", "12", "330", "4.5", "11.1"]
    answers += ["1200", "68", "180", "160", "50", "64", "y"]
    monkeypatch.setattr(sys, "stdin", io.StringIO("\n".join(answers) + "\n"))
    assert main(["setup", "--sim", "--config", str(table.config)]) == 0
    assert (table.saved.battery.volts, table.saved.robot.mass_kg) == (11.1, 1.2)
    assert not sys.stdin.read()


@pytest.mark.parametrize("name", BUILDS)
def test_from_an_example_it_asks_few_questions_and_shows_the_wiring(table, name):
    table.config.write_text("drive: {max_speed: 0.2}\n")
    arguments = ["--sim", "--seed", 3, "--config", table.config, "--example"]
    assert table.run(says={"most like": str([*BUILDS].index(name) + 1)}, arguments=arguments) == 0
    example, saved = read(BUILDS[name].path).settings, table.saved
    assert wiring_of(saved) == wiring_of(scrambled(example, 3))
    assert (saved.robot, saved.battery.chemistry) == (example.robot, example.battery.chemistry)
    assert saved.drive.max_speed == 0.2 and not read(table.config).warnings
    assert len(table.person.questions) <= 13 and "header from above" in table.screen


@quick
def test_a_robot_unlike_its_example_is_weighed_and_measured(table):
    says = {"like that": "n", "Weight": "1500"}
    assert table.run(says=says, also=["--example", "520-encoders"]) == 0
    assert table.saved.robot.mass_kg == 1.5 and asked(table, "Which motors")


def test_a_drive_can_have_its_own_way_with_a_question(table, monkeypatch):
    def no_dead_band(bench):
        bench.draft.update({"motors.left.deadband": 0.0})

    monkeypatch.setitem(dialogue.OWN_WAYS, Settings().motors.driver, {"motor test": no_dead_band})
    assert table.run() == 0
    assert table.saved.motors.left.deadband == 0.0 and not asked(table, "WHEELS")
