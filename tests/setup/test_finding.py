"""What setup finds out about robots that it cannot see into."""

import math

import pytest

from robotd.hardware.drives.claim import read_claim
from robotd.parts.drive import DRIVES
from robotd.settings.drivers import DRIVERS
from robotd.settings.reader import read
from robotd.settings.schema import Settings
from robotd.setup import poses
from robotd.setup.motors import by_gyro
from robotd.setup.motors.pulses import MAX_DUTY, Felt
from robotd.setup.scene import Scene
from robotd.setup.simulated import MOUNTINGS, scrambled
from robotd.sim.hand import Hand
from robotd.sim.simulation import Simulation
from robotd.sim.traits import draw_traits
from testbed.setup.person import END, Person, build, deadband_error, miswired, wiring_of
from testbed.setup.terminal import converse, spawn, write_robot

TT_ROBOT = {
    "motors.driver": "l298n", "motors.rated_volts": 6, "motors.free_speed_rpm": 250,
    "motors.stall_torque_nm": 0.078, "motors.backlash_deg": 2, "battery.volts": 7.8,
    "motors.left.deadband": 0.2, "motors.right.deadband": 0.3, "robot.mass_kg": 0.55,
    "robot.track_m": 0.14, "robot.com_height_m": 0.05,
}  # fmt: skip


def stands(settings, actual, seed, seconds=1.5):
    traits = draw_traits(seed, actual.balance.target_angle)
    simulation = Simulation(settings, traits, actual=actual)
    return simulation.stand() and simulation.run(seconds).balanced_s > seconds - 0.1


@pytest.mark.parametrize("index", range(24), ids=[" ".join(pair) for pair in MOUNTINGS])
def test_every_mounting_and_motor_wiring_ends_with_a_standing_robot(table, index):
    actual = miswired(index)
    assert table.run(actual, seed=index) == 0
    assert wiring_of(table.saved) == wiring_of(actual)
    assert deadband_error(table.saved, actual) < 0.015
    assert stands(table.saved, actual, index)


def test_the_real_command_tunes_a_robot_that_then_stands(tmp_path):
    actual = miswired(13, {"robot.mass_kg": 1.6, "robot.height_m": 0.3, "robot.com_height_m": 0.14})
    robot, config = write_robot(tmp_path / "actual.yaml", actual), tmp_path / "robotd.yaml"
    person = Person({"Weight": "1,6kg", "axle to the top": "30 cm"})
    child = spawn("setup", "--sim", "--sim-robot", robot, "--config", config, "--seed", 13)
    assert converse(child, person) == 0, person.transcript
    saved = read(config).settings
    assert (saved.robot.mass_kg, saved.robot.height_m) == (1.6, 0.3)
    assert saved.robot.com_height_m == pytest.approx(0.14, abs=0.001)
    assert saved.balance.kp != Settings().balance.kp
    assert stands(saved, actual, 13, seconds=10.0)
    assert "it stands for 10 s" in person.transcript


@pytest.mark.parametrize("driver", [*DRIVERS][1:])
def test_every_bridge_is_found_on_pins_that_are_not_the_defaults(table, driver):
    pins = {"motors.left.in1": 24, "motors.left.in2": 25, "motors.standby": None}
    actual = build({"motors.driver": driver, "motors.right.invert": True} | pins, swapped=True)
    assert table.run(actual) == 0
    assert wiring_of(table.saved) == wiring_of(actual)
    assert deadband_error(table.saved, actual) < 0.02


@pytest.mark.parametrize(
    "values",
    [
        {"motors.driver": "l298n", "motors.left.pwm": None, "motors.right.pwm": None},
        {"motors.driver": "drv8833", "motors.standby": [16, 26]},
        {"motors.driver": "waveshare_motor_hat", "battery.monitor": "ina219"},
        {"motors.driver": "adafruit_motor_hat", "motors.address": 0x61, "motors.left.channel": 4},
        {"motors.driver": "balboa", "imu.chip": "lsm6", "imu.address": 0x6B},
    ],
    ids=lambda values: values["motors.driver"],
)
def test_other_wirings_and_boards_are_found_and_saved_without_a_warning(table, values):
    actual = scrambled(build(values), 2)
    assert table.run(actual) == 0
    assert wiring_of(table.saved) == wiring_of(actual)
    assert table.saved.motors.address == actual.motors.address
    assert read(table.config).warnings == []


def test_a_plug_in_is_listed_and_swapped_motors_that_it_cannot_swap_are_named(table, monkeypatch):
    fixed = DRIVES["waveshare_motor_hat"]._replace(title="Acme", channels=(), aliases=())
    monkeypatch.setitem(DRIVES._loaded, "acme", fixed)
    monkeypatch.setattr(DRIVES, "plug_ins", lambda: {"broken": "no.such:PART", "acme": ""})
    swapped = {"motors.left.channel": 2, "motors.right.channel": 1}
    actual = build({"motors.driver": "waveshare_motor_hat"} | swapped)
    table.run(actual, {"Which is yours": "Acme", "What next": END})
    assert "Swap the two motors" in table.screen and "broken" not in table.screen


def test_a_sleep_pin_is_asked_for_once_no_wheel_has_turned(table):
    actual = build({"motors.driver": "cytron", "motors.standby": 26})
    assert table.run(actual, {"how you wired": "y", "What next": "2"}) == 0
    assert table.saved.motors.standby == 26


@pytest.mark.usefixtures("no_twitching")
def test_a_board_that_is_not_there_leads_back_to_the_list(table):
    assert table.run(says={"Which is yours": ["Balboa", "TB6612FNG"], "step again": "back"}) == 0
    assert "no Pololu Balboa answers" in table.screen


def test_weak_sticky_motors_on_an_l298n_are_found(table):
    actual = build(TT_ROBOT, swapped=True)
    assert table.run(actual) == 0
    assert wiring_of(table.saved) == wiring_of(actual)
    # Play in the gears adds to each swivel, which errs on the harmless side.
    assert 0.13 < table.saved.motors.left.deadband <= 0.2
    assert 0.23 < table.saved.motors.right.deadband <= 0.3
    assert table.saved.motors.stall_torque_nm == 0.078
    assert "jumpers" in table.screen


def test_the_kernels_pwm_is_used_and_left_connected(table):
    assert table.run(build({"motors.pwm": "hardware"}, swapped=True)) == 0
    assert table.saved.motors.left.pwm == 13
    assert table.board.header.kernel_pins == {12, 13}


@pytest.mark.usefixtures("no_twitching")
def test_a_demand_for_the_kernels_pwm_is_dropped_where_there_is_none(table):
    table.config.write_text("motors: {pwm: hardware}\n")
    assert table.run() == 0
    assert table.saved.motors.pwm == "auto"


@pytest.mark.parametrize("index", [0, 3, 5, 6])
def test_encoders_and_a_battery_monitor_are_found(table, index):
    actual = build(
        {
            "encoders.enabled": True,
            "encoders.left.invert": index in (3, 6),
            "encoders.right.invert": index in (3, 5),
            "motors.left.invert": index == 5,
            "battery.monitor": ("ina219", "ina226")[index % 2],
            "battery.address": 0x40 + index,
        },
        swapped=index > 4,
        encoders_swapped=index % 2,
    )
    assert table.run(actual) == 0
    assert wiring_of(table.saved) == wiring_of(actual)
    assert table.saved.battery.address == 0x40 + index
    assert stands(table.saved, actual, 0)


def test_an_encoder_count_that_is_four_times_too_small_is_doubted(table):
    actual = build({"encoders.enabled": True, "encoders.counts_per_rev": 1920})
    assert table.run(actual, {"One turn": ["480", "1920"]}) == 0
    assert "480 counts is unusual" in table.screen
    assert "1920 counts is unusual" not in table.screen
    assert table.saved.encoders.counts_per_rev == 1920


@pytest.mark.parametrize(
    ("fault", "advice"),
    [("unplugged", "check their wires"), ("vanished", "dtoverlay=rotary-encoder,pin_a=17")],
)
def test_an_encoder_that_does_not_work_is_left_out_with_advice(table, fault, advice):
    spoil = {"Which is yours": lambda: setattr(table.board.counters["left"], fault, True)}
    assert table.run(build({"encoders.enabled": True}), spoil) == 0
    assert not table.saved.encoders.enabled
    assert advice in table.screen.partition("Next:")[2]


@pytest.mark.usefixtures("no_twitching")
def test_a_chip_that_is_not_the_motors_monitor_can_be_declined(table):
    assert table.run(build({"battery.monitor": "ina219"}), {"motors' battery?": "n"}) == 0
    assert table.saved.battery.monitor == "none"


@pytest.mark.usefixtures("no_twitching")
def test_the_balance_point_is_written_as_the_sensor_sees_it(table):
    table.run(build({"balance.target_angle": 9.0}), seed=4)
    traits = draw_traits(4, 9.0)
    seen = traits.balance_point_deg - math.degrees(traits.accel_offset[0] / 9.81)
    assert table.saved.balance.target_angle == pytest.approx(seen, abs=1.6)


def test_a_second_run_finds_the_same_and_offers_the_first_runs_answers(table, monkeypatch):
    actual = miswired(7, {"robot.mass_kg": 1.4})
    table.run(actual)
    first = table.saved
    monkeypatch.setattr(type(table.scene), "measure", Scene.measure)
    assert table.run(actual) == 0
    assert (wiring_of(table.saved), table.saved.robot) == (wiring_of(first), first.robot)
    assert deadband_error(table.saved, first) < 0.005


@pytest.mark.usefixtures("no_twitching")
def test_a_first_run_does_not_let_enter_accept_another_robots_weight(table, monkeypatch):
    def forget():
        monkeypatch.setattr(table.scene, "measure", lambda key: None)

    table.run(says={"torque": forget, "battery, in V": "11,1", "Weight": ["", END]})
    assert "Weight, with the battery, in g > Type one number" in table.screen


def test_a_wrong_answer_about_the_roll_is_doubted(table):
    assert table.run(says={"Which way": "backward"}) == 0
    assert "felt the opposite" in table.screen
    assert wiring_of(table.saved) == wiring_of(Settings())


def test_the_person_has_the_last_word_on_the_roll(table):
    table.run(says={"Which way": ["again", "backward", "backward"]})
    assert (table.saved.motors.left.pwm, table.saved.motors.left.invert) == (13, True)


@pytest.mark.parametrize(
    ("low", "high", "way"), [(0.1, 0.1, 1), (0.0, 0.2, 1), (-0.1, -0.2, -1), (-0.1, 0.1, 0)]
)
def test_the_sensor_judges_a_roll_only_if_its_own_height_does_not_matter(low, high, way):
    assert Felt(0.0, (low, high), None).rolled == way


def test_with_the_wheels_off_the_floor_the_motors_are_found_by_eye(table, monkeypatch):
    def lift():
        hold = table.scene.hold
        monkeypatch.setattr(table.scene, "hold", lambda _: hold("in the air"))

    def put_down():
        monkeypatch.delattr(table.scene, "hold")

    actual = miswired(6, {"encoders.enabled": True, "encoders.right.invert": True})
    says = {"WHEELS": lift, "What next": "air", "What turned": "again", "3 seconds": put_down}
    assert table.run(actual, says) == 0
    assert "did not swivel" in table.screen
    assert wiring_of(table.saved) == wiring_of(actual)
    assert deadband_error(table.saved, actual) < 0.04


def test_a_dead_motor_gets_only_short_weak_pulses_and_is_named(table):
    powered = []

    def switch_off():
        table.board.battery_volts = 0.0
        look()

    def look():
        powered.append(table.board.header.levels[12])
        table.board.at(table.board.time_s + 0.02, look)

    def switch_on():
        table.board.battery_volts = 11.8
        return "1"

    assert table.run(says={"WHEELS": switch_off, "What next": switch_on}) == 0
    assert "GPIO 12, 5, 6 did not swivel" in table.screen
    assert 0.5 < max(powered) <= MAX_DUTY
    assert "x" * 30 not in "".join("x" if duty else " " for duty in powered)


def test_a_motor_with_one_loose_input_is_named(table):
    loose = build({"motors.driver": "tb6612", "motors.left.in2": 25})
    table.run(loose, {"how you wired": "y", "What next": END})
    assert "GPIO 12, 5, 6 turns only one way" in table.screen


def test_the_wrong_kind_of_bridge_is_caught_before_the_robot_gets_away(table):
    actual = build({"motors.driver": "drv8833"})
    says = {"Which is yours": "tb6612", "how you wired": "y", "What next": "go back"}
    moved = []
    says["Which is yours"] = ["tb6612", lambda: moved.append(table.board.plant.x)]
    assert table.run(actual, says) == 0
    assert "jumped" in table.screen
    assert abs(moved[0]) < 0.03
    assert table.saved.motors.driver == "drv8833"


def test_a_robot_that_is_dropped_during_the_pulses_has_its_motors_cut(table):
    def drop_soon():
        board = table.board
        board.at(board.time_s + 3.0, lambda: setattr(board.plant, "hand", Hand(85.0)))

    assert table.run(says={"WHEELS": drop_soon, "What next": "1"}) == 0
    assert "the motors were cut" in table.screen


def test_a_sensor_that_fails_during_a_pulse_stops_the_motors_and_can_be_retried(table):
    def fail_soon():
        board = table.board
        board.at(board.time_s + 2.5, lambda: setattr(board.bus, "lost", True))

    def mend():
        table.board.bus.lost = False
        return "1"

    assert table.run(says={"WHEELS": fail_soon, "What next": mend}) == 0
    assert "has not answered" in table.screen


@pytest.mark.parametrize(
    ("tipped", "words"), [((0.5, 0, 9.8), "tipped by 3°"), ((-5, 5, 7), "45° askew")]
)
def test_a_poor_second_pose_is_refused(tipped, words):
    with pytest.raises(poses.RobotdError, match=words):
        poses.forward_axis((0, 0, 9.8), tipped)


@pytest.mark.usefixtures("no_twitching")
def test_a_pose_that_was_missed_is_asked_for_again(table, monkeypatch):
    def forget_to_tip():
        hold = table.scene.hold
        monkeypatch.setattr(table.scene, "hold", lambda _: hold("upright"))

    def remember():
        monkeypatch.delattr(table.scene, "hold")
        return "y"

    assert table.run(miswired(9), {"Tip it": forget_to_tip, "step again": remember}) == 0
    assert wiring_of(table.saved) == wiring_of(miswired(9))


def test_a_noisy_line_never_gives_a_dead_band_above_a_duty_that_moved_it():
    assert by_gyro.deadband([(0.1, 4.0), (0.12, 3.0), (0.14, 4.0)]) <= 0.1
    assert by_gyro.deadband([(0.1, 1.0), (0.12, 1.1), (0.14, 9.0)]) == 0.1


def test_the_seeds_scramble_the_simulated_robot_in_every_way():
    robots = [scrambled(Settings(), seed) for seed in range(200)]
    assert {(robot.imu.forward, robot.imu.up) for robot in robots} == set(MOUNTINGS)
    motors = [robot.motors for robot in robots]
    assert len({(m.left.pwm, m.left.invert, m.right.invert) for m in motors}) == 8


def test_a_simulated_run_leaves_the_real_robots_files_alone(table, home):
    real = home / "etc/robotd.yaml"
    real.parent.mkdir()
    real.write_text("robot: {mass_kg: 2}\n")
    assert table.run(arguments=["--sim", "--seed", 5]) == 0
    assert real.read_text() == "robot: {mass_kg: 2}\n"
    assert read_claim() is None
    found = read(home / "state/setup-sim.yaml").settings
    assert wiring_of(found) == wiring_of(scrambled(Settings(), 5))


@pytest.mark.parametrize("hertz", [0.7, 1.56])
def test_an_unsteady_hand_does_not_mislead_it(table, hertz):
    """Tremor, and a swivel of ±0.7°. At 1.56 Hz that keeps time with the twitches."""

    def shake():
        board, feel = table.board, table.board.imu.feel
        elapsed_s = 0.0

        def shaken(step_s, imu):
            nonlocal elapsed_s
            elapsed_s += step_s
            phase = math.tau * elapsed_s
            tremor, swivel = math.sin(9 * phase), math.tau * hertz * math.cos(hertz * phase)
            extra = (0.25 * tremor, 0.2 * tremor, 0, 0, 0.05 * tremor, math.radians(0.7) * swivel)
            feel(step_s, tuple(a + b for a, b in zip(imu, extra, strict=True)))

        board.imu.feel = shaken

    actual = miswired(14)
    assert table.run(actual, {"Stand the robot": shake}) == 0
    assert wiring_of(table.saved) == wiring_of(actual)
    assert deadband_error(table.saved, actual) < 0.04


@pytest.mark.usefixtures("no_twitching")
def test_a_battery_voltage_that_the_monitor_contradicts_is_doubted(table):
    table.run(build({"battery.monitor": "ina226"}), {"battery [": ["7.4", END]})
    assert "7.4 V is unusual" in table.screen
