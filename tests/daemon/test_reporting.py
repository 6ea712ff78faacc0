import os
from collections import deque
from types import SimpleNamespace

from robotd.daemon.log import Log
from robotd.daemon.reporter import Reporter
from robotd.sim.hand import Hand
from testbed.robots import robot


def test_a_flood_on_one_topic_is_cut_short_counted_and_silences_no_other(tmp_path):
    path, now = tmp_path / "log", [0.0]
    descriptor = os.open(path, os.O_WRONLY | os.O_CREAT)
    log = Log(descriptor, lambda: now[0])
    for count in range(1000):
        log.error(f"bus lost {count}", topic="bus")
    log.info("balancing")
    now[0] = 10.5
    log.error("bus lost again", topic="bus")
    log.close()
    os.close(descriptor)
    assert path.read_text().splitlines() == [
        *(f"robotd: error: bus lost {count}" for count in range(5)),
        "robotd: balancing",
        "robotd: error: bus lost again (995 more like this were not logged)",
    ]


def test_a_robot_that_is_carried_still_reports_ready_and_says_why_it_waits():
    simulation, sent, logged = robot(lying=True), [], []
    simulation.plant.hand = Hand(30.0, 0.3, sway_deg=10.0)
    systemd = SimpleNamespace(under_systemd=True, send=lambda line: sent.append(line) or True)
    log = SimpleNamespace(info=lambda text, topic="": logged.append(text))
    requests = SimpleNamespace(reload_error="", notices=deque())
    reporter = Reporter(simulation.daemon, requests, log, systemd)
    reporter.state_changed()
    simulation.run(4.5, reporter.now_and_then)
    assert "READY=1" not in sent
    simulation.run(1.0, reporter.now_and_then)
    assert sent.count("READY=1") == 1
    assert "the robot moved" in logged[-1]
