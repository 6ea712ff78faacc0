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
from robotd.settings import editor, reader
from testbed.web_processes import ROBOTD, until

PHONE = {"viewport": {"width": 360, "height": 640}, "is_mobile": True, "has_touch": True}
MARKUP = "<img src=x>"
JOB_MS = 600_000  # a job runs at low priority, so a busy machine can keep it waiting for long


def expect_state(page, state):
    expect(page.locator("#state")).to_have_text(state)


def standing_page(bench, visit, **options):
    page = visit(**options)
    bench.stand()
    expect_state(page, "balancing")
    return page


def open_tab(page, name):
    page.locator("nav").get_by_role("button", name=name).click()


def in_force(bench, section, key):
    return bench.robot.ask("status")["config"][section][key]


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
    for tab in "Charts", "Tune", "Falls", "Settings", "Drive":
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
    page = standing_page(bench, visit)  # a disarmed one would stay so after a crash
    expect(page.locator("[id='balance.kp']")).to_be_enabled()
    bench.robot.process.kill()
    bench.robot.close()
    expect(page.locator("#reason")).to_contain_text("robotd is not running")
    expect(page.locator("[id='balance.kp']")).to_be_disabled()
    bench.config.write_text("balance: {kd: 0.00654}\n")
    bench.start_robot()
    expect_state(page, "balancing")
    expect(page.locator("[id='balance.kd']")).to_have_value("0.00654")


def test_a_fall_is_listed_with_its_explanation_and_its_plot_and_can_be_downloaded(bench, visit):
    page = standing_page(bench, visit)
    until(lambda: bench.robot.ask("status")["balanced_s"] > 1)
    page.get_by_text("Knock over").click()
    path = until(list_recordings)[0]
    fall = page.locator(f".fall[title='{path.name}']")
    summary = explain(open_recording(path)).summary.replace("`", "")
    expect(fall).to_contain_text(summary, ignore_case=True, timeout=JOB_MS)
    fall.locator("summary").click()
    expect(fall.locator("canvas")).to_have_count(4)
    expect(fall.locator(".key span").first).to_have_text(re.compile(r"\d\.\d\d"))
    with page.expect_download() as download:
        fall.get_by_text("Download recording").click()
    assert download.value.suggested_filename == path.name
    assert Path(download.value.path()).read_bytes() == path.read_bytes()


def test_a_large_jump_asks_first_and_neither_question_nor_toast_covers_anything(bench, visit):
    page = visit(**PHONE)
    open_tab(page, "Tune")
    field, original = page.locator("[id='balance.kp']"), in_force(bench, "balance", "kp")
    expect(page.locator(".setting", has=field)).to_contain_text("Too high, it shakes")

    def covers_nothing(selector):
        box, rest = page.locator(selector).bounding_box(), page.locator("main").bounding_box()
        expect(page.locator("#charts canvas").first).to_be_in_viewport(ratio=0.99)
        return box["y"] >= rest["y"] + rest["height"]

    def ask_for(text):
        field.fill(text)
        field.press("Enter")
        expect(page.locator("#question")).to_contain_text("may make the robot fall")

    for text in "0", "1,2", "\uff11":
        ask_for(text)
        assert covers_nothing("#question")
        page.click("#no")
        expect(field).to_have_value(str(original))
    ask_for(f"{10 * original:g}")
    expect(page.locator("#question")).to_contain_text("10 times as large")
    page.tap("#stop")
    expect_state(page, "disarmed")
    assert covers_nothing("#toast")
    assert in_force(bench, "balance", "kp") == original
    page.click("#yes")
    until(lambda: in_force(bench, "balance", "kp") == pytest.approx(10 * original))


def test_it_sits_and_the_page_names_its_own_button_and_what_else_arms_it(bench, visit):
    page = standing_page(bench, visit)
    expect(page.locator("#get_up")).to_be_disabled()
    page.click("#sit")
    expect_state(page, "disarmed")
    expect(page.locator("#reason")).to_contain_text("Press Arm. Restarting robotd or the Pi also")
    reword = "(text) => import('./static/wording.js').then((words) => words.nameButtons(text))"
    said = "If so, run `robotd set speed.kp 7` and then `robotd save`. Run `robotd setup`."
    assert page.evaluate(reword, said) == (
        "If so, set speed.kp to 7 under Tune and then Save. Run `robotd setup`."
    )


def test_blocked_and_the_new_states_are_shown_and_get_up_reaches_the_daemon(bench, visit):
    """The daemon's simulator has no wall and no prop, so these states are written in on the way."""
    bench.robot.ask("disarm")
    page, staged = visit("about:blank"), {}

    def relay(socket):
        def pass_on(text):
            message = json.loads(text)
            socket.send(json.dumps(message | staged if message["type"] == "status" else message))

        socket.connect_to_server().on_message(pass_on)

    page.route_web_socket(re.compile("/api/live"), relay)
    page.goto(bench.web.link)
    staged.update(state="balancing", reason="", blocked=True)
    expect_state(page, "blocked")
    expect(page.locator("#reason")).to_contain_text("Something is in its way")
    for state in "getting_up", "sitting":
        staged.update(state=state)
        expect_state(page, state.replace("_", " "))
        expect(page.locator("#moves :disabled")).to_have_count(2)
    staged.update(state="waiting", reason="it seems held. Lay it down, or run `robotd arm`.")
    expect(page.locator("#arm")).to_be_enabled()
    page.click("#get_up")
    expect(page.locator("#toast")).to_contain_text(re.compile("cannot get up now: .*disarmed"))


def test_auto_tune_changes_nothing_until_its_gains_are_used(bench, visit):
    page = visit()
    page.click("#auto-tune")
    expect(page.locator("progress")).to_be_visible()
    page.click("#stop")
    expect_state(page, "disarmed")
    page.reload()
    expect(page.locator("#use-gains")).to_be_enabled(timeout=JOB_MS)
    _, old, new = page.locator("#preview tr", has_text="speed.kp").locator("td").all_inner_texts()
    assert in_force(bench, "speed", "kp") == float(old)
    assert bench.config.read_text() == "# my robot\n"
    page.click("#use-gains")
    expect(page.locator("[id='speed.kp']")).to_be_visible()
    assert in_force(bench, "speed", "kp") == reader.load(bench.config).speed.kp == float(new)
    assert [path.read_text() for path in editor.backups(bench.config)] == ["# my robot\n"]


def test_settings_are_checked_in_place_then_saved_then_restored(bench, visit):
    page = standing_page(bench, visit)
    open_tab(page, "Settings")
    page.keyboard.down("ArrowDown")  # here it scrolls
    height = page.locator("[id='file-robot.com_height_m']")
    row = page.locator(".field", has=height)
    for text, message in (MARKUP, f"{MARKUP} is not a number"), ("7", "it is in metres"):
        height.fill(text)
        expect(row.locator(".error")).to_contain_text(message)
    assert bench.robot.latest("asked_speed") == 0
    page.keyboard.up("ArrowDown")
    page.locator("#find").press_sequentially("wheel radius")
    expect(page.locator(".field:visible")).to_have_count(1)
    assert bench.robot.state() != "disarmed"
    page.fill("#find", "")
    bench.robot.ask("disarm")
    assert page.locator("img[src=x]").count() == 0
    expect(page.locator("[id='file-balance.law']")).to_be_disabled()

    height.fill("0,08")
    page.fill("#find", "speed.kp")
    page.fill("[id='file-speed.kp']", "90")
    page.click("#save-file")
    expect(page.locator("#question")).to_contain_text("speed.kp would go from")
    assert bench.config.read_text() == "# my robot\n"
    page.click("#yes")
    expect(page.locator("#warnings")).to_contain_text("only at a restart: robot.com_height_m")
    expect(page.locator("#save-file")).to_be_disabled()
    assert bench.config.read_text().startswith("# my robot\n")
    assert reader.load(bench.config).robot.com_height_m == 0.08
    assert in_force(bench, "speed", "kp") == 90

    page.locator(".backup summary", has_text="2 settings differ").click()
    page.get_by_role("button", name="Restore").click()
    page.click("#yes")
    expect(height).to_have_value("0.07")
    assert bench.config.read_text() == "# my robot\n"
    assert in_force(bench, "speed", "kp") != 90


def test_the_check_up_shows_doctors_findings_and_the_wiring(bench, visit):
    bench.config.write_text("motors: {standby: 26}\n")
    page = visit(**PHONE)
    open_tab(page, "Check-up")
    expect(page.locator("#parts tr", has_text="STBY")).to_contain_text("header pin 37")
    until(lambda: page.evaluate("document.getElementById('wiring-picture').naturalWidth"))
    simulated = page.locator(".check.warn", has_text="on the simulated robot")
    expect(simulated).to_contain_text("Stop it, to check the real parts.", timeout=JOB_MS)
    expect(page.locator(".check.pass").first).to_contain_text(str(bench.config))
    assert page.evaluate("document.querySelector('main').scrollWidth") == 360


def test_a_page_without_the_token_is_locked_out(bench, visit):
    bench.robot.ask("arm")
    page = visit(bench.web.root)
    expect_state(page, "locked")
    expect(page.locator("#reason")).to_contain_text("needs the token")
    page.keyboard.press("Space")
    expect(page.locator("#toast")).to_contain_text("The stop is not confirmed")
    assert bench.robot.state() != "disarmed"
    page.click("#auto-tune")
    expect(page.locator("#toast")).to_contain_text("needs the token")
    for tab, panels in ("Settings", ["editor", "backups"]), ("Check-up", ["doctor", "wiring"]):
        open_tab(page, tab)
        for panel in panels:
            expect(page.locator(f"#{panel} .error")).to_contain_text("needs the token")
    expect(page.locator("#get_up:disabled, #sit:disabled")).to_have_count(2)
    refusals = """(calls) => Promise.all(calls.map(([method, path]) =>
        fetch(`api/${path}`, {method, referrerPolicy: "same-origin"}).then((got) => got.status)))"""
    calls = [["POST", path] for path in ("settings", "settings/check", "backups/x", "tune/save")]
    calls += [["DELETE", "tune"], ["GET", "falls/x/plot"]]
    assert page.evaluate(refusals, calls) == [401] * len(calls)
    assert page.locator(".field, .backup, .check, .fall, #parts table").count() == 0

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
