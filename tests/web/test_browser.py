"""The page in headless Chromium, with a real dashboard and a real daemon on a simulated robot."""

import functools
import http.server
import json
import re
import subprocess
import threading
from pathlib import Path

import pytest
from playwright.sync_api import expect

from robotd.analysis.explain.diagnosis import explain
from robotd.recording.opened import list_recordings, open_recording
from testbed.web_processes import ROBOTD, until

PHONE = {"viewport": {"width": 360, "height": 640}, "is_mobile": True, "has_touch": True}
MARKUP = "<img src=x>"


def expect_state(page, state):
    expect(page.locator("#state")).to_have_text(state)


def standing_page(bench, visit, **options):
    page = visit(**options)
    bench.stand()
    expect_state(page, "balancing")
    return page


def centre(page, selector):
    box = page.locator(selector).bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def hold_stick(page, bench):
    x, y = centre(page, "#stick")
    page.mouse.move(x, y - 25)
    page.mouse.down()
    until(lambda: bench.robot.latest("asked_speed") > 0)


def until_still(bench):
    until(lambda: bench.robot.latest("asked_speed") == bench.robot.latest("asked_turn_dps") == 0)


def test_the_charts_and_the_side_view_move(bench, visit):
    page = standing_page(bench, visit, reduced_motion="no-preference")
    pictures = "[...document.querySelectorAll('canvas')].map((canvas) => canvas.toDataURL())"
    for _ in range(2):  # the first change may only be from blank
        before = page.evaluate(pictures)
        until(lambda old=before: all(map(str.__ne__, old, page.evaluate(pictures))))
    assert len(before) == 4
    pose = page.locator("#body").get_attribute("transform")
    expect(page.locator("#body")).not_to_have_attribute("transform", pose)
    expect(page.locator(".key span").first).to_have_text(re.compile(r"\d\.\d\d"))


def test_a_gain_is_changed_then_reverted_then_saved(bench, visit):
    page = visit()
    field = page.locator("[id='balance.kp']")
    original = bench.robot.ask("status")["config"]["balance"]["kp"]
    expect(field).to_have_value(str(original))
    field.fill("0,1234")
    field.press("Enter")
    expect(page.locator("#unsaved")).to_have_text("1 not saved")
    status = json.loads(subprocess.check_output([*ROBOTD, "status", "--json"]))
    assert status["config"]["balance"]["kp"] == 0.1234

    page.click("#revert")
    expect(field).to_have_value(str(original))
    page.get_by_label("Raise balance.kp").click()
    page.click("#save")
    expect(page.locator("#toast")).to_contain_text("Saved")
    saved = bench.config.read_text()
    assert saved.startswith("# my robot")
    assert float(re.search(r"kp: ([\d.]+)", saved)[1]) == pytest.approx(1.1 * original, rel=0.01)

    field.fill(MARKUP)
    field.press("Enter")
    expect(page.locator("#toast")).to_contain_text(MARKUP)
    expect(page.locator("#toast")).to_contain_text("is not a number")
    expect(field).not_to_have_value(MARKUP)
    assert page.locator("img[src=x]").count() == 0


def test_driving_ends_with_a_release_a_blur_or_a_hidden_tab(bench, visit):
    page = standing_page(bench, visit)
    hide = """Object.defineProperty(document, "hidden", {value: true});
              document.dispatchEvent(new Event("visibilitychange"))"""
    for ending in (
        page.mouse.up,
        lambda: page.evaluate("dispatchEvent(new Event('blur'))"),
        lambda: page.evaluate(hide),
    ):
        hold_stick(page, bench)
        ending()
        until_still(bench)
        page.mouse.up()

    page.keyboard.down("ArrowDown")
    page.keyboard.down("a")
    until(lambda: bench.robot.latest("asked_speed") < 0 < bench.robot.latest("asked_turn_dps"))
    page.keyboard.up("ArrowDown")
    page.keyboard.up("a")
    until_still(bench)


def test_a_lost_connection_ends_driving_and_the_same_link_comes_back(bench, visit):
    page = standing_page(bench, visit)
    hold_stick(page, bench)
    bench.web.process.kill()
    bench.web.close()
    expect_state(page, "offline")
    until_still(bench)
    page.keyboard.press("Space")
    expect(page.locator("#toast")).to_contain_text("The stop is not confirmed")

    bench.start_web(bench.web.port)
    expect_state(page, "balancing")
    page.mouse.move(*centre(page, "#driving h2"))  # the button is still down
    page.wait_for_timeout(300)
    assert bench.robot.latest("asked_speed") == 0


def test_a_second_finger_stops_a_robot_driven_from_a_phone(bench, visit):
    page = standing_page(bench, visit, **PHONE)
    for tab in "Charts", "Tune", "Falls", "Drive":
        page.get_by_role("button", name=tab, exact=True).tap()
        expect(page.locator("#stop")).to_be_in_viewport(ratio=1)
        assert page.evaluate("document.documentElement.scrollWidth") == 360
    expect(page.locator("#stick")).to_be_in_viewport(ratio=1)
    (x, y), (stop_x, stop_y) = centre(page, "#stick"), centre(page, "#stop")
    fingers = [{"x": x, "y": y - 20, "id": 0}, {"x": stop_x, "y": stop_y, "id": 1}]
    screen = page.context.new_cdp_session(page)
    screen.send("Input.dispatchTouchEvent", {"type": "touchStart", "touchPoints": fingers[:1]})
    until(lambda: bench.robot.latest("asked_speed") > 0)
    screen.send("Input.dispatchTouchEvent", {"type": "touchStart", "touchPoints": fingers})
    expect_state(page, "disarmed")
    assert bench.robot.latest("duty_left") == bench.robot.latest("asked_speed") == 0


def test_the_button_stops_and_so_does_space_wherever_the_focus_is(bench, visit):
    page = visit()
    for stop in (
        lambda: page.click("#stop"),
        lambda: page.keyboard.press("Space"),  # Arm has just been clicked
        lambda: page.locator("[id='balance.kp']").press("Space"),
    ):
        if bench.robot.state() == "disarmed":
            page.click("#arm")
        expect_state(page, re.compile("calibrating|waiting|balancing|fallen"))
        stop()
        expect_state(page, "disarmed")
        expect(page.locator("#arm")).to_be_enabled()
        assert bench.robot.state() == "disarmed"


def test_the_page_reports_a_lost_daemon_and_finds_the_next(bench, visit):
    page = visit()
    expect(page.locator("[id='balance.kp']")).to_be_enabled()
    bench.robot.process.kill()
    bench.robot.close()
    expect(page.locator("#reason")).to_contain_text("robotd is not running")
    expect(page.locator("[id='balance.kp']")).to_be_disabled()
    bench.config.write_text("balance: {kd: 0.00654}\n")
    bench.start_robot()
    expect_state(page, "balancing")
    expect(page.locator("[id='balance.kd']")).to_have_value("0.00654")


def test_a_fall_is_listed_with_its_explanation_and_can_be_downloaded(bench, visit):
    page = standing_page(bench, visit)
    until(lambda: bench.robot.ask("status")["balanced_s"] > 1)
    page.get_by_text("Knock over").click()
    path = until(list_recordings)[0]
    fall = page.locator(f".fall[title='{path.name}']")
    summary = explain(open_recording(path)).summary.replace("`", "")
    expect(fall).to_contain_text(summary, ignore_case=True)
    fall.locator("summary").click()
    with page.expect_download() as download:
        fall.get_by_text("Download recording").click()
    assert download.value.suggested_filename == path.name
    assert Path(download.value.path()).read_bytes() == path.read_bytes()


def test_a_page_without_the_token_is_locked_out(bench, visit):
    bench.robot.ask("arm")
    page = visit(bench.web.root)
    expect_state(page, "locked")
    expect(page.locator("#reason")).to_contain_text("needs the token")
    page.keyboard.press("Space")
    expect(page.locator("#toast")).to_contain_text("The stop is not confirmed")
    assert bench.robot.state() != "disarmed"

    urls = []
    page.on(
        "request", lambda request: urls.append(request.url + str(request.headers.get("referer")))
    )
    page.goto(bench.web.link)
    expect(page.locator("[id='balance.kp']")).to_be_enabled()
    assert urls
    assert not any(bench.web.token in url for url in urls)


def test_a_page_from_another_origin_is_refused_even_with_the_token(bench, visit, tmp_path):
    connect = """([port, token]) => new Promise((resolve) => {
        const address = `ws://127.0.0.1:${port}/api/live`;
        const socket = new WebSocket(address, ["robotd", `token.${token}`]);
        socket.onmessage = () => resolve("accepted");
        socket.onerror = () => resolve("refused");
    })"""
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as other:
        threading.Thread(target=other.serve_forever, args=(0.02,), daemon=True).start()
        page = visit(f"http://127.0.0.1:{other.server_port}/")
        other.shutdown()
    assert page.evaluate(connect, [bench.web.port, bench.web.token]) == "refused"
    page.goto(bench.web.link)
    assert page.evaluate(connect, [bench.web.port, bench.web.token]) == "accepted"
