"""A log gives the same samples however it was saved, and a damaged one says what was lost."""

import gzip
import random
import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from robotd.analysis.logs import LogError, open_log
from tests.analysis.imu_logs import HEADER, as_csv, assert_same, read, rocking, save

ROWS = rocking(3.0, rate_hz=25, still_s=1.0)
CLEAN = as_csv(ROWS)
LINES = CLEAN.splitlines()
BODY = CLEAN.partition("\n")[2]
UNITS = "t (s),ax (m/s²),ay (m/s²),az (m/s²),gx (rad/s),gy (rad/s),gz (rad/s)\n" + BODY
NAMES = tuple(HEADER.split(","))


def each_line(change):
    return "".join(change(line) + "\n" for line in LINES)


def with_line(index, line):
    return "\n".join([*LINES[:index], line, *LINES[index + 1 :]]) + "\n"


RESAVED = {
    **{name: UNITS.encode(name) for name in ("utf-8-sig", "utf-16", "utf-32", "cp1252")},
    **{f"{name} unmarked": UNITS.encode(name) for name in ("utf-16-le", "utf-16-be")},
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "doubled line ends": CLEAN.replace("\n", "\r\r\n"),
    "no last line end": CLEAN.rstrip(),
    "tabs": CLEAN.replace(",", "\t"),
    "aligned with spaces": UNITS.replace(",", "   "),
    "padded": CLEAN.replace(",", " , "),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": each_line(lambda x: '"' + x.replace(",", '","') + '"').replace(
        ".", ","
    ),
    "true minus signs": CLEAN.replace("-", "−"),
    "exponents": as_csv(ROWS, form=".8E"),
    "titles": 'Run 3, "bench\nMPU-6050,ready\n\n' + CLEAN,
    "separator hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "numpy header": "# " + CLEAN,
    "row of units": f"{HEADER}\ns,m/s^2,m/s^2,m/s^2,rad/s,rad/s,rad/s\n{BODY}",
    "full-width brackets": UNITS.replace("(", "（").replace(")", "）"),
    "bracketed negatives": re.sub(r"-([\d.]+)", r"(\1)", CLEAN),
    "line breaks in names": re.sub(r"(\w+) (\(.*?\))", r'"\1\n\2"', UNITS),
    "empty rows and comments": with_line(9, f"\n,,,,,,\n# moved\n{LINES[9]}"),
    "repeated header": with_line(9, f"\ufeff{HEADER}\n{LINES[9]}"),
    "trailing separators": each_line(lambda line: line + ","),
    "index column": each_line(lambda line: ("," if line == HEADER else "7,") + line),
    "reversed columns": each_line(lambda line: ",".join(line.split(",")[::-1])),
    "serial monitor": each_line(lambda line: "12:01:02.345 -> " + line),
    "zeros after a power cut": CLEAN + "\0" * 200_000,
    **{
        header: f"{header}\n{BODY}"
        for header in (
            "Time,AcX,AcY,AcZ,GyX,GyY,GyZ",
            "timestamp,accel_x,accel_y,accel_z,gyro_x,gyro_y,gyro_z",
            "seconds_elapsed,x_acc,y_acc,z_acc,x_gyro,y_gyro,z_gyro",
            "t_s,ax_mps2,ay_mps2,az_mps2,wx,wy,wz",
            "%time,"
            + ",".join(
                f"field.{name}.{axis}"
                for name in ("linear_acceleration", "angular_velocity")
                for axis in "xyz"
            ),
        )
    },
}


@pytest.mark.parametrize("form", RESAVED)
def test_a_resaved_log_matches_the_clean_one(tmp_path, form):
    rows, notes = read(save(tmp_path, RESAVED[form]))
    assert_same(rows, ROWS)
    assert "skipped" not in notes


def test_the_plain_header_needs_no_assumptions(tmp_path):
    assert read(save(tmp_path, CLEAN))[1] == ""


@pytest.mark.parametrize(
    "line",
    [
        "0.32,nan,0,9.8,0,0,0",
        "0.32,0,0,9.8,inf,0,0",
        "0.32,0,,9.8,0,0,0",
        "nan,0,0,9.8,0,0,0",
        "0.32,0,0,9.8,0,0",
        "0.32,0,0,9.0.36,0,0,9.8,0,0,0",
        "0.32,0,0,9.8,0,0,0,0,0",
        "0.32,0,0,98000,0,0,0",
        "0.32,0,0,9.8,1e300,0,0",
        '"FIFO overflow!',
        "932.0,0,0,9.8,0,0,0",
        "0.02,0,0,9.8,0,0,0",
    ],
)
def test_a_damaged_row_is_skipped_and_named(tmp_path, line):
    rows, notes = read(save(tmp_path, with_line(9, line)))
    assert_same(rows, ROWS[:8] + ROWS[9:])
    assert re.search(r"skipped.*: 1 \(first at line 10\)", notes)


@pytest.mark.parametrize("lost", [2, 4, 9, 30])
def test_a_cut_off_last_line_is_dropped(tmp_path, lost):
    rows, notes = read(save(tmp_path, CLEAN[:-lost]))
    assert_same(rows, ROWS[:-1])
    assert "cut off" in notes


def test_a_damaged_row_keeps_its_place_in_a_log_without_times(tmp_path):
    path = save(tmp_path, with_line(9, "0.32,nan,0,9.8,0,0,0"))
    assert_same(read(path, rate_hz=25)[0], ROWS[:8] + ROWS[9:])


@pytest.mark.parametrize(
    "content", [BODY, "a,b,c,d,e,f,h\n" + BODY, BODY.replace(",", ";").replace(".", ",")]
)
def test_unnamed_columns_are_refused_until_they_are_named(tmp_path, content):
    path = save(tmp_path, content)
    with pytest.raises(LogError, match="--columns"):
        read(path)
    assert_same(read(path, columns=NAMES)[0], ROWS)


def test_naming_too_few_columns_is_refused(tmp_path):
    with pytest.raises(LogError, match="names 6 columns, but line 1 has 7"):
        read(save(tmp_path, BODY), columns=NAMES[1:], rate_hz=25)


def test_a_mark_that_could_be_decimal_or_thousands_is_not_guessed(tmp_path):
    path = save(tmp_path, "ax;ay;az;gx;gy;gz\n" + "12;-40;16.384;131;0;0\n" * 20)
    with pytest.raises(LogError, match="--decimal"):
        read(path, rate_hz=100)
    assert read(path, rate_hz=100, decimal=",")[0][0][3] == pytest.approx(9.80665)


REFUSED = {
    "empty": b"",
    "no samples": HEADER + "\n",
    "not text": random.Random(0).randbytes(5000),
    "workbook": b"PK\x03\x04" + bytes(100),
    "compressed": gzip.compress(CLEAN.encode()),
    "line 2 is over 65536": HEADER + "\n" + "1," * 100_000,
    "no table": "Dear diary\n" * 1000,
    "recognised as gx, gz": "t,ax,ay,az,gy\n0,0,0,9.8,0\n",
    "both 'ax' and 'AcX'": each_line(lambda x: x + (",AcX" if x == HEADER else ",1")),
    "save the file with semicolons": CLEAN.replace(".", ","),
    "30 of 105 rows are not samples": CLEAN + "error 5\n" * 30,
}


@pytest.mark.parametrize("reason", REFUSED)
def test_what_is_not_a_log_is_refused_with_the_reason(tmp_path, reason):
    with pytest.raises(LogError, match=f"log.csv: .*{reason}"):
        read(save(tmp_path, REFUSED[reason]))


def test_a_path_that_is_not_a_file_is_refused(tmp_path):
    for path, reason in (
        (tmp_path, "folder"),
        (tmp_path / "x", "no such"),
        ("/dev/null", "device"),
    ):
        with pytest.raises(LogError, match=reason):
            read(Path(path))


@given(
    st.lists(
        st.tuples(
            st.integers(0, 60) | st.integers(0, len(CLEAN)),
            st.integers(0, 40) | st.just(len(CLEAN)),
            st.binary(max_size=4) | st.text('0159.,;-e"\n\t (:', max_size=8).map(str.encode),
        ),
        max_size=5,
    )
)
def test_any_damage_gives_finite_rows_in_order_or_a_message(tmp_path, edits):
    data = CLEAN.encode()
    for at, lost, added in edits:
        data = data[:at] + added + data[at + lost :]
    try:
        with open_log(save(tmp_path, data)) as log:
            rows = list(log.rows())
    except LogError as error:
        assert "log.csv: " in str(error)
    else:
        assert [row.t_s for row in rows] == sorted(row.t_s for row in rows)
        assert all(abs(value) < 1e4 for row in rows for value in row.imu)
