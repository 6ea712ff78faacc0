"""Help, suggestions and completion."""

import shlex
import subprocess

import pytest

from robotd.cli import completion
from robotd.cli.main import COMMANDS, GROUPS, main


def exits(arguments):
    with pytest.raises(SystemExit) as ending:
        main(arguments)
    return ending.value.code


@pytest.mark.parametrize("word", ["--help", "-h", "help"])
def test_help_lists_every_command_under_its_heading(word, capsys):
    assert exits([word]) == 0
    paragraphs = [each.splitlines() for each in capsys.readouterr().out.split("\n\n")]
    listed = {lines[0]: [line.split()[0] for line in lines[1:]] for lines in paragraphs}
    for title, group in GROUPS.items():
        assert listed[f"{title}:"] == list(group)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("stauts", "status"), ("motors_off", "motors-off"), ("SETUP", "setup"), ("stop", "disarm")],
)
def test_a_mistyped_command_gets_a_suggestion(typed, meant, capsys):
    assert exits([typed]) == 2
    assert f"Did you mean `robotd {meant}`" in capsys.readouterr().err


@pytest.mark.parametrize("typed", ["xyzzy", "--config"])
def test_a_word_like_no_command_gets_no_guess(typed, capsys):
    assert exits([typed]) == 2
    told = capsys.readouterr().err
    assert "Did you mean" not in told and "robotd --help" in told


@pytest.fixture(scope="module")
def bash_script(tmp_path_factory):
    path = tmp_path_factory.mktemp("completion") / "robotd"
    path.write_text(completion.script("bash"))
    return path


@pytest.mark.parametrize(
    ("line", "offered"),
    [
        ("robotd ", set(COMMANDS)),
        ("robotd sta", {"status"}),
        ("robotd tune --wr", {"--write"}),
        ("robotd get heading.k", {"heading.kp", "heading.kd"}),
    ],
)
def test_bash_completes_commands_flags_and_keys(bash_script, line, offered):
    words = line.split(" ")
    program = (
        f"source {bash_script}; COMP_WORDS=({shlex.join(words)}); COMP_CWORD={len(words) - 1}; "
        '_shtab_robotd; echo "${COMPREPLY[@]}"'
    )
    done = subprocess.run(["bash", "-c", program], capture_output=True, text=True)
    assert set(done.stdout.split()) == offered
