"""`robotd web` and `scripts/demo --web` on the command line."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import urllib.request
from pathlib import Path

import pytest

from robotd import paths
from robotd.cli.main import main
from testbed.web_processes import PATIENCE_S, Web, until

CHECKOUT = Path(__file__).parents[2]
LINK = ["web", "--host", "0.0.0.0", "--link"]


def printed_token(capture, *options):
    assert main([*LINK, *options]) == 0
    return capture.readouterr().out.splitlines()[0].partition("#token=")[2]


def test_by_default_it_is_on_loopback_and_stores_no_token(capsys):
    assert main(["web", "--link"]) == 0
    assert capsys.readouterr().out == "http://127.0.0.1:8080/\n"
    assert not paths.state_dir().exists()
    assert main(["web", "--link", "--allow-host", "robot.invalid"]) == 0
    assert "#token=" in capsys.readouterr().out


def test_the_token_is_private_and_kept_until_it_is_replaced(capsys):
    token = printed_token(capsys)
    assert len(token) >= 22
    assert (paths.state_dir() / "web-token").stat().st_mode & 0o777 == 0o600
    assert printed_token(capsys) == token
    assert printed_token(capsys, "--new-token") not in ("", token)


@pytest.mark.parametrize(
    "spoil",
    [lambda path: path.write_text(""), lambda path: path.chmod(0o644)],
    ids=["empty", "open"],
)
def test_a_spoilt_token_is_refused_with_a_remedy_that_works(capsys, spoil):
    printed_token(capsys)
    spoil(paths.state_dir() / "web-token")
    assert main(LINK) == 1
    assert "--new-token" in capsys.readouterr().err
    assert printed_token(capsys, "--new-token") == printed_token(capsys)


def test_a_service_takes_its_token_from_systemd(capsys, home, monkeypatch):
    token = printed_token(capsys)
    monkeypatch.setenv("CREDENTIALS_DIRECTORY", str(paths.state_dir().rename(home / "given")))
    assert printed_token(capsys) == token
    assert not paths.state_dir().exists()


def test_the_token_stays_out_of_the_journal(capfd, monkeypatch):
    token = printed_token(capfd)
    monkeypatch.setenv("JOURNAL_STREAM", f"{os.fstat(1).st_dev}:{os.fstat(1).st_ino}")
    assert main(LINK) == 0
    out, err = capfd.readouterr()
    assert token not in out + err
    assert "--link" in err


def test_a_terminal_is_shown_a_qr_code(capsys, monkeypatch):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    assert main(LINK) == 0
    assert capsys.readouterr().err.count("█") > 100


def test_a_port_in_use_is_named(capsys):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert main(["web", "--port", str(taken.getsockname()[1])]) == 1
    assert "it is in use" in capsys.readouterr().err


def test_a_garbled_request_is_not_logged_and_a_signal_ends_it_cleanly():
    web = Web("--host", "0.0.0.0")
    try:
        with socket.create_connection(("127.0.0.1", web.port), PATIENCE_S) as peer:
            peer.sendall(f"GET / HTTP/1.1\r\nAuthorization Bearer {web.token}\r\n\r\n".encode())
            assert b" 400 " in peer.recv(100)
    finally:
        _, log = web.close()
    assert log == "Whoever has this link can move the robot.\n"
    assert web.process.returncode == 0


def test_the_demo_opens_a_browser_and_leaves_nothing_after_ctrl_c(tmp_path):
    for folder in "scripts", "config":
        shutil.copytree(CHECKOUT / folder, tmp_path / folder)
    (tmp_path / "scripts/venv").write_text("#!/bin/sh\n")  # it is installed already
    (tmp_path / ".venv").symlink_to(sys.prefix)
    opened, opener = tmp_path / "opened", tmp_path / "opener"
    opener.write_text(f'#!/bin/sh\necho "$1" "$RUNTIME_DIRECTORY" > {opened}\n')
    opener.chmod(0o755)
    with subprocess.Popen(
        [tmp_path / "scripts/demo", "--web"],
        env=os.environ | {"BROWSER": str(opener)},
        stdout=subprocess.PIPE,
        text=True,
        start_new_session=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as demo:
        try:
            link, runtime = until(lambda: opened.exists() and opened.read_text()).split()
            assert demo.stdout.readline().strip() == link
            until((Path(runtime) / "robotd.sock").exists)
            direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
            assert direct.open(f"{link}api/stop", b"", PATIENCE_S).status == 204
        finally:
            os.killpg(demo.pid, signal.SIGINT)
        assert demo.wait(PATIENCE_S) == 0
    assert not Path(runtime).parent.exists()
    assert not paths.runtime_dir().exists()
    with pytest.raises(ProcessLookupError):
        os.killpg(demo.pid, 0)
