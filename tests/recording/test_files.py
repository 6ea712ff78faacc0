import contextlib
import io
import json
import math
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from mcap.reader import make_reader
from mcap.writer import CompressionType, Writer

from robotd import __version__
from robotd.analysis.explain.diagnosis import explain
from robotd.errors import RobotdError
from robotd.recording import reader as recording_reader
from robotd.recording.format import MEANINGS
from robotd.recording.opened import FIELDS, open_recording
from robotd.recording.reenact import verify
from robotd.settings.schema import Settings
from tests.recording.runs import pushed_over, saved

SHARES = st.floats(0, 1, exclude_max=True)


def messages():
    return list(make_reader(io.BytesIO(pushed_over()), validate_crcs=True).iter_messages())


def rewritten(edit=lambda topic, message: None, version="1", **options):
    data, channels = io.BytesIO(), {}
    writer = Writer(data, **options)
    writer.start()
    writer.add_metadata("robotd", {"format": version})
    for _, channel, message in messages():
        if channel.topic not in channels:
            channels[channel.topic] = writer.register_channel(channel.topic, "json", 0)
        edit(channel.topic, content := json.loads(message.data))
        writer.add_message(channels[channel.topic], 0, json.dumps(content).encode(), 0)
    writer.finish()
    return data.getvalue()


def test_the_mcap_library_reads_it_and_every_tick_fits_its_schema():
    found = messages()
    assert {(s.encoding, c.message_encoding) for s, c, _ in found} == {("jsonschema", "json")}
    ticks = [(s, json.loads(m.data)) for s, c, m in found if c.topic == "/robotd/tick"]
    properties = json.loads(ticks[0][0].data)["properties"]
    assert tuple(properties) == FIELDS == tuple(MEANINGS)
    assert {each["type"] for each in properties.values()} == {"number"}
    assert {type(value) for _, tick in ticks for value in tick.values()} == {float}


def test_it_holds_the_version_the_settings_and_the_reasons(tmp_path):
    recording = open_recording(saved(tmp_path / "a.mcap"))
    assert (recording.opening.robotd_version, recording.settings) == (__version__, Settings())
    fall = recording.events[-1]
    assert fall.state == "fallen" and "fell over" in fall.reason
    assert recording.columns["t"][fall.tick] == fall.t
    assert recording.columns["duty_left"][fall.tick - 1 : fall.tick + 1].tolist() == [1.0, 0.0]
    assert math.isnan(recording.columns["volts"][0]) and not recording.truncated


def test_a_recording_in_format_1_opens_whole():
    recording = open_recording(Path(__file__).with_name("format-1.mcap"))
    assert (len(recording), recording.columns["pitch"][0]) == (11, -1.7245000381514397)
    assert (recording.settings.loop.rate_hz, recording.settings.balance.kp) == (100, 0.15)
    assert explain(recording).cause == "late_loop"


@given(share=SHARES, filler=st.sampled_from([b"", bytes(5000), b"\xff" * 300]))
def test_a_file_cut_anywhere_opens_up_to_the_cut(tmp_path, share, filler):
    data = pushed_over()
    whole = open_recording(saved(tmp_path / "whole.mcap"))
    size = int(share * len(data))
    chunks = make_reader(io.BytesIO(data)).get_summary().chunk_indexes
    kept = [c for c in chunks if c.chunk_start_offset + c.chunk_length <= size]
    path = saved(tmp_path / "cut.mcap", data[:size] + (filler if kept else b""))
    if not kept:
        with pytest.raises(RobotdError, match="cut short before its first tick"):
            open_recording(path)
        return
    cut = open_recording(path)
    assert cut.truncated
    assert cut.seconds >= (kept[-1].message_end_time - chunks[0].message_start_time) / 1e9 - 0.006
    assert cut.columns["pitch"] == whole.columns["pitch"][: len(cut)]
    assert explain(cut).cause in ("no_fall", "push")


@given(share=SHARES, flip=st.integers(1, 255))
def test_a_damaged_byte_gives_an_error_or_the_same_ticks(tmp_path, share, flip):
    data = bytearray(pushed_over())
    whole = open_recording(saved(tmp_path / "whole.mcap"))
    data[int(share * len(data))] ^= flip
    with contextlib.suppress(RobotdError):
        assert open_recording(saved(tmp_path / "a.mcap", data)).columns["p"] == whole.columns["p"]


def test_damage_in_the_middle_is_not_passed_off_as_a_cut(tmp_path):
    data = bytearray(pushed_over())
    data[len(data) // 2 : len(data) // 2 + 3000] = bytes(3000)
    with pytest.raises(RobotdError, match="is damaged after"):
        open_recording(saved(tmp_path / "a.mcap", data))


@pytest.mark.parametrize("compression", list(CompressionType))
def test_it_still_opens_after_another_tool_has_repacked_it(tmp_path, compression):
    recording = open_recording(saved(tmp_path / "a.mcap", rewritten(compression=compression)))
    assert verify(recording) == (len(recording), 0.0, None)


def test_settings_that_this_version_lacks_are_passed_over(tmp_path):
    def edit(topic, message):
        if topic == "/robotd/opening":
            message["settings"]["balance"]["gone"] = 1

    assert open_recording(saved(tmp_path / "a.mcap", rewritten(edit))).settings == Settings()


def test_a_reason_cannot_send_escape_codes_to_the_terminal(tmp_path):
    data = rewritten(lambda topic, m: m.update(reason="a\x1b[2Jb") if "event" in topic else None)
    assert open_recording(saved(tmp_path / "a.mcap", data)).events[0].reason == "a [2Jb"


@pytest.mark.parametrize("value", [None, 0.0, 1e15, -1e15])
def test_explain_survives_any_values_that_the_reader_lets_in(tmp_path, value):
    recording = open_recording(saved(tmp_path / "a.mcap"))
    for name in set(FIELDS) - {"t", "state"} - ({"dt"} if value != 0.0 else set()):
        column = recording.columns[name]
        before = column[:]
        for tick in range(len(column)):
            column[tick] = math.nan if value is None else value
        assert explain(recording).summary, name
        column[:] = before


def foreign_mcap():
    data = io.BytesIO()
    writer = Writer(data)
    writer.start()
    writer.add_message(writer.register_channel("/camera", "json", 0), 0, b"{}", 0)
    writer.finish()
    return data.getvalue()


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: b"t,pitch\n0,1\n", "is not a recording"),
        (foreign_mcap, "not one of robotd's"),
        (lambda: rewritten(version="99"), "format '99'.*Upgrade"),
        (lambda: rewritten(lambda _, m: m.update(state=17) if "dt" in m else None), "damaged"),
        (
            lambda: rewritten(lambda _, m: m.update(pad="x" * 10**5) if "tick" in m else None),
            "long",
        ),
    ],
)
def test_a_file_that_cannot_be_used_gets_its_reason(tmp_path, make, words):
    with pytest.raises(RobotdError, match=words):
        open_recording(saved(tmp_path / "a.mcap", make()))


@pytest.mark.parametrize(
    "limit", ["MAX_FILE_BYTES", "MAX_UNPACKED_BYTES", "MAX_TICKS", "MAX_EVENTS"]
)
def test_a_file_past_a_limit_is_refused(tmp_path, monkeypatch, limit):
    monkeypatch.setattr(recording_reader, limit, 2)
    with pytest.raises(RobotdError, match="past the limit"):
        open_recording(saved(tmp_path / "a.mcap"))


def test_a_folder_or_a_missing_file_gets_its_reason(tmp_path):
    with pytest.raises(RobotdError, match="is not a file"):
        open_recording(tmp_path)
    with pytest.raises(RobotdError, match="No such file"):
        open_recording(tmp_path / "none.mcap")
