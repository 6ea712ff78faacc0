from robotd.recording.opened import open_recording
from testbed import rough_robots
from testbed.falls.scenes import SCENES
from testbed.falls.stage import stage_fall


def test_a_staged_fall_leaves_a_recording_that_is_used_again(tmp_path, monkeypatch):
    monkeypatch.setattr(rough_robots, "draw", rough_robots.reference)
    monkeypatch.setattr(rough_robots, "tuned", lambda robot, _cache: robot)
    fall = stage_fall(SCENES["jammed_gears"], 1, tmp_path)
    assert not open_recording(fall.path).truncated

    monkeypatch.delattr(rough_robots, "draw")
    assert stage_fall(SCENES["jammed_gears"], 1, tmp_path) == fall
