"""Units and time are worked out from physics, said aloud, or asked for."""

import math

import pytest

from robotd.analysis.logs import LogError
from robotd.analysis.logs.units import DEG_PER_S, MILLISECOND, per_dps, per_g
from robotd.cli.main import main
from tests.analysis.imu_logs import DEG, G, as_csv, assert_same, read, recording, rocking, save

ROWS = rocking()
STILL = rocking(swing_deg=0)


def stamped(stamps, header="t", rows=ROWS):
    lines = as_csv(rows).splitlines()[1:]
    body = (f"{t},{line.partition(',')[2]}\n" for t, line in zip(stamps, lines, strict=True))
    return f"{header},ax,ay,az,gx,gy,gz\n" + "".join(body)


@pytest.mark.parametrize(
    ("scales", "said"),
    [
        ({"accel": 1 / G}, "accelerometer as g"),
        ({"gyro": DEG}, "gyro as °/s"),
        ({"accel": 1 / G, "gyro": DEG, "time": 1e3}, "'t' as ms"),
        ({"time": 1e6}, "'t' as µs"),
        ({"time": 1e9}, "'t' as ns"),
        ({"accel": 1000 / G, "gyro": 1000 * DEG}, "gyro as m°/s"),
        ({"accel": 16384 / G, "gyro": 131 * DEG, "time": 1e3, "form": ".0f"}, "131 per °/s"),
        ({"accel": 4096 / G, "gyro": 16.4 * DEG, "time": 1e3, "form": ".0f"}, "16.4 per °/s"),
    ],
)
def test_the_plain_header_in_other_units_is_read_right_and_says_so(tmp_path, scales, said):
    rows, notes = read(save(tmp_path, as_csv(ROWS, **scales)))
    assert_same(rows, ROWS, 2e-3)
    assert said in notes


@pytest.mark.parametrize("bias_dps", [0.0, 0.1, 5.0, 20.0])
@pytest.mark.parametrize("scales", [{}, {"accel": 1 / G}, {"accel": 1 / G, "gyro": DEG}])
def test_a_still_log_shows_its_gyro_unit_by_bias_or_noise(tmp_path, bias_dps, scales):
    still = rocking(swing_deg=0, bias_dps=bias_dps)
    assert_same(read(save(tmp_path, as_csv(still, **scales)))[0], still, 1e-3)


def test_a_balancing_robot_whose_accelerometer_hides_its_lean_stays_in_si(tmp_path):
    rows = [[i / 50, 0, 0, G, 0, round(1.5 * math.sin(i / 8), 5), 0] for i in range(300)]
    assert_same(read(save(tmp_path, as_csv(rows)))[0], rows)


def made_up(count, rate_hz, sample):
    return [[round(x, 5) for x in (i / rate_hz, *sample(i / rate_hz))] for i in range(count)]


def tilting(rate):
    return lambda t: (-G * math.sin(rate * t), 0, G * math.cos(rate * t), 0, rate, 0)


EXTREMES = {
    "two rows a second apart": made_up(2, 1, tilting(0)),
    "still at 1 Hz": made_up(60, 1, tilting(0)),
    "creeping at 1 Hz": made_up(300, 1, tilting(0.005)),
    "tumbling at 1 Hz": made_up(60, 1, tilting(0.5)),
    "creeping at 0.1 Hz": made_up(60, 0.1, tilting(0.005)),
    "shaken at 8 g": made_up(400, 200, lambda t: (110 * math.sin(40 * t), 0, G, 0, 0, 0)),
    "pulled at 2 g": made_up(200, 100, lambda t: (20, 0, G, 0, 0, 0)),
    "in free fall": made_up(100, 100, lambda t: (0, 0, 0, 0, 1, 0)),
    "only the gyro turns": made_up(400, 100, lambda t: (0, 0, G, 0, 0.8, 0)),
    "only the gyro turns, in whole numbers": made_up(400, 100, lambda t: (0, 0, G, 0, 1, 0)),
}


@pytest.mark.parametrize("name", EXTREMES)
def test_a_plain_si_log_needs_no_flags_however_slow_or_violent(tmp_path, name):
    rows, notes = read(save(tmp_path, as_csv(EXTREMES[name])))
    assert_same(rows, EXTREMES[name])
    assert "took" in notes


@pytest.mark.parametrize("rate_hz", [100, 1000])
def test_a_gentle_log_timed_by_its_row_number_is_not_taken_for_seconds(tmp_path, rate_hz):
    gentle = rocking(3, rate_hz, still_s=0.5, swing_deg=6, bias_dps=0)
    with pytest.raises(LogError, match="--time-unit"):
        read(save(tmp_path, stamped(range(len(gentle)), rows=gentle)))


def test_a_slight_noise_free_swing_in_degrees_is_still_read_as_degrees(tmp_path):
    slight = rocking(swing_deg=2, bias_dps=0, noise=0)
    assert_same(read(save(tmp_path, as_csv(slight, gyro=DEG)))[0], slight, 1e-4)


def test_a_long_log_with_gravity_taken_out_is_refused(tmp_path):
    with pytest.raises(LogError, match="gravity taken out"):
        read(save(tmp_path, as_csv(rocking(10), accel=0.005)))


def test_movement_late_in_a_log_still_settles_the_gyro_unit(tmp_path):
    late = rocking(100, still_s=95, bias_dps=0, noise=0.02)
    assert_same(read(save(tmp_path, as_csv(late, gyro=DEG)))[0], late, 1e-4)


@pytest.mark.parametrize(
    ("content", "flag"),
    [
        (as_csv(ROWS, "t,ax [m/s2],ay,az,gx,gy,gz", accel=1 / G), "--accel-unit"),
        (as_csv(ROWS, "t,ax_g,ay_g,az_g,gx,gy,gz"), "--accel-unit"),
        (as_csv(ROWS, "t,ax_g,ay_mg,az,gx,gy,gz"), "--accel-unit"),
        (as_csv(ROWS, accel=3.3), "--accel-unit"),
        (as_csv(rocking(6), accel=0), "--accel-unit"),
        (as_csv(ROWS, "t,ax,ay,az,gx (rad/s),gy,gz", gyro=DEG), "--gyro-unit"),
        (as_csv(ROWS, "t,ax,ay,az,gx (°/s),gy,gz"), "--gyro-unit"),
        (as_csv(STILL, accel=4096 / G, gyro=65.5 * DEG, time=1e3, form=".0f"), "--gyro-unit"),
        (as_csv(ROWS, "t (s),ax,ay,az,gx,gy,gz", time=1e3), "--time-unit"),
        (as_csv(ROWS, "n,ax,ay,az,gx,gy,gz"), "--rate"),
        (stamped(range(200)), "--time-unit"),
        (stamped(f"9:05:{i // 50:02}:{i % 50 * 2:02}" for i in range(200)), "--rate"),
        (stamped(i // 50 for i in range(200)), "--rate"),
        (stamped(i % 120 / 50 for i in range(200)), "back 2.38 s at line 122.*--rate"),
        (stamped(-i / 50 for i in range(200)), "Sort"),
    ],
    ids=lambda value: value.partition("\n")[0],
)
def test_what_cannot_be_told_or_contradicts_the_data_names_its_flag(tmp_path, content, flag):
    with pytest.raises(LogError, match=flag):
        read(save(tmp_path, content))


def in_counts(folder, rows, per_dps):
    return save(folder, as_csv(rows, accel=16384 / G, gyro=per_dps * DEG, time=1e3, form=".0f"))


def test_noise_at_rest_shows_the_power_on_range(tmp_path):
    rows, notes = read(in_counts(tmp_path, STILL, 131), exact=True)
    assert_same(rows, STILL, 1e-3)
    assert "noise at rest" in notes


@pytest.mark.parametrize("count", [65.5, 32.8, 16.4])
@pytest.mark.parametrize(
    "command", [["noise"], ["replay", "--gyro-bias", "2,2,2"]], ids=["noise", "given bias"]
)
def test_an_unseen_gyro_range_is_asked_for_where_it_matters(tmp_path, capsys, command, count):
    path = str(in_counts(tmp_path, rocking(5, swing_deg=0), count))
    assert main([*command, path]) != 0
    assert "--gyro-unit 131, 65.5" in capsys.readouterr().err
    assert main([*command, path, "--gyro-unit", str(count)]) == 0


def test_an_unseen_gyro_range_is_assumed_for_pitch_only_if_nothing_moved(tmp_path):
    assert "nothing moved" in read(in_counts(tmp_path, STILL, 65.5))[1]
    # A balancing robot's accelerometer can hide its lean.
    swaying = [[*row[:5], row[5] + 0.1 * math.sin(5 * row[0]), *row[6:]] for row in STILL]
    with pytest.raises(LogError, match="--gyro-unit"):
        read(in_counts(tmp_path, swaying, 65.5))


@pytest.mark.parametrize("count", [131, 65.5, 32.8, 16.4])
def test_a_slight_lean_shows_the_gyro_range(tmp_path, count):
    slight = rocking(swing_deg=1.5, still_s=0)
    assert_same(read(in_counts(tmp_path, slight, count), exact=True)[0], slight, 1e-3)


def test_noise_figures_do_not_rest_on_a_step_of_1_or_on_a_gyro_that_could_be_either(tmp_path):
    with pytest.raises(LogError, match="--time-unit"):
        read(save(tmp_path, stamped(range(200), rows=STILL)), exact=True)
    quiet = rocking(swing_deg=0, bias_dps=0, noise=0.3)
    with pytest.raises(LogError, match="--gyro-unit"):
        read(save(tmp_path, as_csv(quiet, gyro=DEG)), exact=True)


def test_flags_overrule_the_header(tmp_path):
    path = save(
        tmp_path, as_csv(ROWS, "t_s,ax_g,ay,az,gx_rps,gy,gz", time=1e3, accel=8 / G, gyro=DEG)
    )
    rows, _ = read(path, accel_unit=per_g(8), gyro_unit=DEG_PER_S, time_unit=MILLISECOND)
    assert_same(rows, ROWS, 1e-4)


def test_a_gyro_decoded_in_the_wrong_range_is_pointed_out(tmp_path):
    path = save(tmp_path, as_csv(ROWS, "t,ax,ay,az,gx_dps,gy_dps,gz_dps", gyro=DEG / 2))
    assert "--gyro-unit 0.5" in read(path)[1]


@pytest.mark.parametrize(
    ("header", "stamp"),
    [
        ("micros", lambda ms: (2**32 - 10**6 + 1000 * ms) % 2**32),
        ("millis", lambda ms: (64_000 + ms) % 2**16),
        ("dt_ms", lambda ms: 20),
        ("time", lambda ms: f"2024-02-29T23:59:{50 + ms / 1000:06.3f}+01:00"),
        (
            "time",
            lambda ms: f"23:59:{58 + ms / 1000:.2f}" if ms < 2000 else f"0:00:0{ms / 1000 - 2:.2f}",
        ),
        ("time", lambda ms: f"2024-3-1 9:5:{7 + ms // 1000}:{ms % 1000}"),
        ("sec,nanosec", lambda ms: f"{70 + ms // 1000},{ms % 1000 * 10**6}"),
    ],
)
def test_time_runs_evenly_through_rollovers_and_clock_formats(tmp_path, header, stamp):
    rows, _ = read(save(tmp_path, stamped(map(stamp, range(0, 4000, 20)), header)))
    assert_same([[t - rows[0][0], *imu] for t, *imu in rows], ROWS, 1e-6)


def test_repeated_times_and_pauses_are_kept_and_reported(tmp_path):
    stamps = [0.0, 0.0, *(i / 50 + 60 * (i >= 100) for i in range(2, 200))]
    rows, notes = read(save(tmp_path, stamped(stamps)))
    assert [row[0] for row in rows] == stamps
    assert "same time as the one before: 1 (first at line 3)" in notes
    assert "pauses of over 0.5 s: 1 (first at line 102)" in notes


def test_a_sensor_mounted_another_way_is_turned_into_the_robots_axes(tmp_path):
    turned = [[t, -ay, -ax, -az, -gy, -gx, -gz] for t, ax, ay, az, gx, gy, gz, _ in ROWS]
    assert_same(read(save(tmp_path, as_csv(turned)), forward="-y", up="-z")[0], ROWS)


@pytest.mark.parametrize(
    ("name", "count", "seconds", "az", "gx_dps"),
    [
        ("still_counts_100hz", 13789, 137.88, 14684 / 16384 * G, -429 / 131),
        ("pi_g_dps", 2000, 36.9224, 0.816162 * G, -0.679389),
        ("pi_multiline_header", 84, 16.862856, 9.284714, -1.585366),
        ("arduino_si_upside_down", 197, 10.91, -9.14, 0.02 * DEG),
    ],
)
def test_logs_from_the_wild_need_no_flags(name, count, seconds, az, gx_dps):
    rows, _ = read(recording(f"wild/{name}.csv"))
    seen = (len(rows), rows[-1][0] - rows[0][0], rows[0][3], rows[0][4] * DEG)
    assert seen == pytest.approx((count, seconds, az, gx_dps), rel=1e-5)


def test_the_rocket_log_with_false_units_is_refused_until_they_are_given():
    path = recording("wild/teensy_units_in_header.csv")
    with pytest.raises(LogError, match=r"--accel-unit 7\.95.*--gyro-unit"):
        read(path)
    assert "--gyro-unit" in read(path, accel_unit=per_g(8))[1]
    rows, _ = read(path, accel_unit=per_g(8), gyro_unit=per_dps(8))
    assert math.hypot(*rows[0][1:4]) == pytest.approx(G, rel=0.01)
    assert rows[-1][4] * DEG == pytest.approx(250)
