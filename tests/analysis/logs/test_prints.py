"""Logs as sketches, phone apps and loggers print them give the samples that were printed."""

import json

import pytest

from robotd.analysis.logs import LogError, LogOptions, open_log
from robotd.cli.main import main
from tests.analysis.imu_logs import DEG, G, as_csv, assert_same, read, rocking, save

ROWS = rocking(3.0, rate_hz=20, still_s=1.0)
BOOT = "ets Jul 29 2019 12:21:46\nMPU6050 Found!\nGyro range set to: +- 500 deg/s\nGyro X: 12\n\n"


def printed(form, rows=ROWS):
    """a and w are in SI, g and d in g and °/s, A and W in counts, and m in mg."""
    text = ""
    for t, *imu, _ in rows:
        scales = {"a": 1, "g": 1 / G, "m": 1000 / G, "w": 1, "d": DEG}
        values = {
            key: [f"{x * scale:.5f}" for x in (imu[:3] if key in "agm" else imu[3:])]
            for key, scale in scales.items()
        }
        values["A"] = [round(x * 16384 / G) for x in imu[:3]]
        values["W"] = [round(x * 131 * DEG) for x in imu[3:]]
        named = {key + axis: v[i] for key, v in values.items() for i, axis in enumerate("xyz")}
        lists = {key: ", ".join(map(str, v)) for key, v in values.items()}
        ms = round(1000 * t)
        clock = f"10:00:{t:06.3f}"
        text += form.format(**named, **lists, t=t, ms=ms, clock=clock, sum=ms * 7 % 251) + "\n"
    return text


TIMED = [
    "{clock} -> aX = {Ax} | aY = {Ay} | aZ = {Az} | tmp = 25.1 | gX = {Wx} | gY = {Wy} | gZ = {Wz}",
    "[{clock}] Acc: {g} g\n[{clock}] Gyro: {d} dps\n[{clock}] T=24.5",
    "[{clock}]:25.3 Cel\n  accel {a} m/s/s\n  gyro  {w} rad/s",
    "{clock} > a/g:\t{Ax}\t{Ay}\t{Az}\t{Wx}\t{Wy}\t{Wz}",
    "2024-05-01 {clock} INFO imu: accel=({a}) gyro=({w})",
    "t={ms} ax:{gx},ay:{gy},az:{gz},gx:{dx},gy:{dy},gz:{dz}*{sum:02X}",
    '{{"millis": {ms}, "gyro": [{d}], "accel": {{"x": {ax}, "y": {ay}, "z": {az}}}}}',
    "{ms} ms: Ax={gx}g Ay={gy}g Az={gz}g Gx={dx}°/s Gy={dy}°/s Gz={dz}°/s",
    "Time: {t} s\nAccelerometer:\n X = {gx}\n Y = {gy}\n Z = {gz}\n\n"
    "Gyroscope:\n X = {dx}\n Y = {dy}\n Z = {dz}\n\nMagnetometer:\n X = 1\n Y = 2\n Z = 3\n",
    "time {ms} acc[0]={ax} acc[1]={ay} acc[2]={az} gyr[0]={wx} gyr[1]={wy} gyr[2]={wz}",
]
UNTIMED = [
    "Acceleration X: {ax}, Y: {ay}, Z: {az} m/s^2\nRotation X: {wx}, Y: {wy}, Z: {wz} rad/s\n"
    "Temperature: 24.00 degC\n",
    "Scaled. Acc (mg) [ {m} ], Gyr (DPS) [ {d} ], Mag (uT) [ 1, 2, 3 ], Tmp (C) [ 25.7 ]",
    "Read accel, temp and gyro, error = 0\naccel x,y,z: {A}\ntemperature: 31.0 degrees Celsius\n"
    "gyro x,y,z : {W},",
    "Acceleration in g (x,y,z):\n{gx}  {gy}  {gz}\nResultant g: 1.0\n"
    "Gyroscope data in degrees/s:\n{dx}  {dy}  {dz}\n*******",
    "A {Ax} {Ay} {Az} G {Wx} {Wy} {Wz}",
    "TEMPERATURE: 25.3\nACCELERO  X: {gx}\tY: {gy}\tZ: {gz}\nGYRO      X: {dx}\tY: {dy}\tZ: {dz}\n"
    "ACC ANGLE X: 1.0\tY: 2.0\nANGLE     X: 1.0\tY: 2.0\tZ: 3.0\n=======",
    "X-acceleration: {mx} mg Y-acceleration: {my} mg Z-acceleration: {mz} mg\n"
    "X-gyro rate: {dx} degrees/sec Y-gyro rate: {dy} degrees/sec Z-gyro rate: {dz} degrees/sec",
    ">ax:{ax}\n>ay:{ay}\n>az:{az}\n>gx:{wx}\n>gy:{wy}\n>gz:{wz}",
    "ax,ay,az,gx,gy,gz: {a}, {w} T: 24",
    " Xraw = 1 Yraw = 2\nAccel [m/s^2]: {a}\nGyro [rad/s]: {w}",
]


@pytest.mark.parametrize("boot", ["", BOOT], ids=["", "boot"])
@pytest.mark.parametrize("form", TIMED + UNTIMED)
def test_labelled_prints_are_read_by_their_labels(tmp_path, form, boot):
    path = save(tmp_path, boot + printed(form))
    if form in UNTIMED:
        with pytest.raises(LogError, match="--rate"):
            read(path)
    assert_same(read(path, rate_hz=20 if form in UNTIMED else None)[0], ROWS, 1e-3)


HEADERS = {
    "#timestamp [ns],w_RS_S_x [rad s^-1],w_RS_S_y [rad s^-1],w_RS_S_z [rad s^-1],"
    "a_RS_S_x [m s^-2],a_RS_S_y [m s^-2],a_RS_S_z [m s^-2]": "{ms}000000,{w},{a}",
    "StartTime: 10:00:00\nT(°),Time(s),ax(g),ay(g),az(g),wx(deg/s),wy(deg/s),wz(deg/s)": (
        "24.5, {clock},{g},{d}"
    ),
    "T,time,AccX(g),AccY(g),AccZ(g),AsX(°/s),AsY(°/s),AsZ(°/s),AngleX(°)": (
        "24.{sum},2024-01-02T{clock},{g},{d},1"
    ),
    "t_ms,acc_mg_x,acc_mg_y,acc_mg_z,gyroDpsX,gyroDpsY,gyroDpsZ,gyro_bias_x": "{ms},{m},{d},0",
    "timestamp,gyro_rad[0],gyro_rad[1],gyro_rad[2],"
    "accelerometer_m_s2[0],accelerometer_m_s2[1],accelerometer_m_s2[2]": "{ms}000,{w},{a}",
    "time,gFx,gFy,gFz,wx,wy,wz,gFx filtered": "{t},{g},{w},0",
    "Logging ax, ay, az, gx, gy, gz\nmillis,ax,ay,az,gx,gy,gz\n% 1 2 3 4 5 6 7": "{ms},{a},{w}",
    "// columns: t ax ay az gx gy gz": "{t} {ax} {ay} {az} {wx} {wy} {wz} *{sum:02x}",
    "t,ax,ay,az,gx,gy,gz": "{t},{a},{w},{sum:02X}",
    "ms,ax,ay,az,gx,gy,gz": "({ms}, {a}, {w})",
    "09:59:59.000 -> ax,ay,az,gx,gy,gz": "{clock} -> {a},{w}",
}


@pytest.mark.parametrize("header", HEADERS)
def test_headers_are_read_by_their_words(tmp_path, header):
    rows, notes = read(save(tmp_path, f"{header}\n{printed(HEADERS[header])}"))
    assert_same(rows, ROWS, 1e-3)
    assert "skipped" not in notes


@pytest.mark.parametrize(
    ("form", "names"),
    [
        ("% 8 9 left and right motor volts at this tick\n{t} {a} {w} 1.0 0", "t,ax,ay,az,gx,gy,gz"),
        ("{ms} ({a}) ({w})", "t,ax,ay,az,gx,gy,gz"),
        ("$IMU,{ms},{a},{w}*{sum:02X}", "_,t,ax,ay,az,gx,gy,gz"),
        ("{ms},Beschl,{a}\n{ms},Dreh,{w}", "t,ax,ay,az,_,gx,gy,gz"),
    ],
)
def test_numbers_without_known_labels_are_named_by_their_place(tmp_path, form, names):
    path = save(tmp_path, BOOT + printed(form.replace("{a} {w}", "{ax} {ay} {az} {wx} {wy} {wz}")))
    with pytest.raises(LogError, match="--columns"):
        read(path)
    assert_same(read(path, columns=tuple(names.split(",")))[0], ROWS, 1e-3)


@pytest.mark.parametrize("lost", [None, 50, 51])
def test_sensors_that_print_alike_are_told_apart_even_after_a_lost_line(tmp_path, lost):
    form = "{{'x': {ax}, 'y': {ay}, 'z': {az}}}\n{{'x': {dx}, 'y': {dy}, 'z': {dz}}}"
    lines = [line for i, line in enumerate(printed(form).splitlines(True)) if i != lost]
    columns = ("ax", "ay", "az", "gx", "gy", "gz")
    rows, _ = read(save(tmp_path, "".join(lines)), columns=columns, rate_hz=20)
    assert_same(rows, ROWS[:25] + ROWS[26:] if lost else ROWS, 1e-3)


def test_prints_with_decimal_commas_keep_their_decimals(tmp_path):
    assert_same(read(save(tmp_path, printed(TIMED[6]).replace(".", ",")))[0], ROWS, 1e-3)


@pytest.mark.parametrize("torn", [0, 1])
def test_a_torn_line_costs_its_own_sample_and_no_time(tmp_path, torn):
    lines = printed(UNTIMED[0]).splitlines()
    lines[40 + torn] = lines[40 + torn][:25]
    rows, notes = read(save(tmp_path, "\n".join(lines)), rate_hz=20)
    assert_same(rows, ROWS[:10] + ROWS[11:], 1e-3)
    assert "1 (first at line 41)" in notes


def test_a_capture_that_begins_within_a_sample_pairs_the_right_lines(tmp_path):
    text = printed(UNTIMED[0]).partition("\n")[2]
    rows, _ = read(save(tmp_path, text), rate_hz=20)
    assert_same([[t + 0.05, *imu] for t, *imu in rows], ROWS[1:], 1e-3)


def two_files(folder, accel, gyro, names=("one.csv", "two.csv")):
    for name, text in zip(names, (accel, gyro), strict=True):
        (folder / name).write_text(text, encoding="utf-8")
    return [folder / name for name in names]


def read_two(first, second):
    with open_log(first, LogOptions(), second=second) as log:
        return [[row.t_s, *row.imu] for row in log.rows()]


@pytest.mark.parametrize("order", [1, -1])
@pytest.mark.parametrize(
    ("headers", "forms", "names"),
    [
        (
            ("Time (s),X (m/s^2),Y (m/s^2),Z (m/s^2)", "Time (s),X (rad/s),Y (rad/s),Z (rad/s)"),
            ("{t},{a}", "{t},{w}"),
            ("one.csv", "two.csv"),
        ),
        (
            ("time,z,y,x", "time,z,y,x"),
            ("{ms},{az},{ay},{ax}", "{ms},{wz},{wy},{wx}"),
            ("Accelerometer.csv", "Gyroscope.csv"),
        ),
        (("", ""), ("{clock} -> Accel: {g}", "{clock} -> Gyro: {d}"), ("one.txt", "two.txt")),
    ],
)
def test_a_file_for_each_sensor_is_merged_by_time(tmp_path, headers, forms, names, order):
    early = [[t + 1, *rest] for t, *rest in ROWS]
    twice = [[t + half, *rest] for t, *rest in early for half in (-0.024, 0.001)]
    accel = f"{headers[0]}\n{printed(forms[0], [[0.9, *ROWS[0][1:]], *twice])}"
    gyro = f"{headers[1]}\n{printed(forms[1], early)}"
    rows = read_two(*two_files(tmp_path, accel, gyro, names)[::order])
    assert_same([[t - rows[0][0], *imu] for t, *imu in rows], ROWS, 1e-3)


def test_two_unnamed_files_in_the_wrong_order_ask_for_the_other(tmp_path):
    texts = ("t,x,y,z\n" + printed("{t},{w}"), "t,x,y,z\n" + printed("{t},{a}"))
    with pytest.raises(LogError, match="accelerometer's file first"):
        read_two(*two_files(tmp_path, *texts))


def test_two_files_on_different_clocks_are_refused(tmp_path):
    later = [[t + 100, *rest] for t, *rest in ROWS]
    texts = ("t,x,y,z\n" + printed("{t},{a}"), "t,x,y,z\n" + printed("{t},{w}", later))
    with pytest.raises(LogError, match="no times in common"):
        read_two(*two_files(tmp_path, *texts))


@pytest.mark.parametrize("command", ["replay", "noise"])
def test_both_commands_take_two_files(tmp_path, capsys, command):
    still = rocking(6, swing_deg=0)
    paths = two_files(tmp_path, printed("{t},{a}", still), printed("{t},{w}", still))
    assert main([command, *map(str, paths), "--columns", "t,x,y,z", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["samples"] == 300


def test_half_a_still_second_shows_that_a_gyro_is_not_in_radians(tmp_path):
    brief = rocking(0.5, swing_deg=0, bias_dps=1.5)
    assert_same(read(save(tmp_path, as_csv(brief, gyro=DEG)))[0], brief, 1e-4)


def test_a_step_that_could_be_ms_or_us_is_settled_by_motion_or_asked_for(tmp_path):
    header = "time,ax,ay,az,gx,gy,gz"
    slow = [[t * 10.06, *imu[:3], *(w / 10.06 for w in imu[3:6])] for t, *imu in ROWS]
    assert_same(read(save(tmp_path, as_csv(slow, header, time=1e3, gyro=DEG)))[0], slow, 1e-4)
    with pytest.raises(LogError, match=r"ms or µs.*--time-unit"):
        read(save(tmp_path, as_csv(slow[:18], header, time=1e3, gyro=DEG)))
