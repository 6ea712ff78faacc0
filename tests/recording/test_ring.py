"""The recorder's memory."""

from robotd.recording.ring import FIELDS
from testbed.robots import standing


def test_each_row_has_the_command_and_the_pose_of_its_own_tick():
    simulation = standing()
    daemon, asked, seen = simulation.daemon, [], []
    command = daemon.pilot.command
    daemon.pilot.command = lambda now: asked.append(command(now)) or asked[-1]

    def compare():
        row = dict(
            zip(FIELDS, daemon.recorder.rows(daemon.recorder.count - 1, 1)[1][0], strict=True)
        )
        names = ("asked_speed", "asked_turn_dps", "action", "excitation", "x", "y", "heading")
        seen.append(tuple(row[name] for name in names))
        assert seen[-1] == (*asked[-1], *daemon.controller.cascade.odometry.pose)

    daemon.pilot.drive(0.2, 30.0, daemon.pacer.now)
    daemon.run_for(1.0, compare)
    assert (seen[0][:2], seen[-1][:2]) == ((0.2, 30.0), (0.0, 0.0))
    assert seen[0][4:] != seen[-1][4:]
