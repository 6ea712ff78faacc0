"""The manual's commands, sample output, settings, programs and links are real."""

import argparse
import os
import re
import shlex
from pathlib import Path

import pytest

from robotd.cli.main import COMMANDS, add_command, main
from robotd.settings import catalog, reader

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
FENCED = re.compile(r"^```(\w*)\n(.*?)^```", re.DOTALL | re.MULTILINE)
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def blocks(page, *kinds):
    return [text for kind, text in FENCED.findall(page.read_text()) if kind in kinds]


def prose(page):
    return FENCED.sub("", page.read_text())


def quoted(page):
    return [" ".join(text.split()) for text in re.findall(r"`([^`]+)`", prose(page))]


def robotd_words(line):
    """What follows `robotd` in a line of shell, or None if the line runs something else."""
    found = re.match(r"(?:\$ )?(?:sudo )?(?:\S*/bin/)?robotd ([^|>&]+)", line)
    return found and shlex.split(found[1], comments=True)


def parser_of(command):
    parser = argparse.ArgumentParser()
    add_command(parser, command)
    return parser


@each_page
def test_every_command_to_type_is_accepted(page):
    lines = [line for block in blocks(page, "sh") for line in block.splitlines()]
    for words in filter(None, map(robotd_words, lines)):
        assert words[0] in COMMANDS
        parser_of(words[0]).parse_args(words[1:])


@each_page
def test_every_command_flag_and_script_that_is_mentioned_exists(page):
    for command, *words in filter(None, map(robotd_words, quoted(page))):
        if command[0].islower():
            assert command in COMMANDS
            flags = set(re.findall(r"(?<![\w-])--[\w-]+", " ".join(words)))
            assert flags <= set(parser_of(command)._option_string_actions), command
    for script in re.findall(r"(?<![\w/])scripts/[\w-]+", page.read_text()):
        assert os.access(ROOT / script, os.X_OK), script


@each_page
def test_sample_output_is_what_the_command_prints(page, tmp_path, monkeypatch, capsys):
    """A page's samples run in order, in one folder. `...` stands for any text."""
    monkeypatch.chdir(tmp_path)
    for block in blocks(page, "console"):
        for sample in re.split(r"^(?=\$ )", block, flags=re.MULTILINE)[1:]:
            line, _, shown = sample.partition("\n")
            main(robotd_words(line))
            printed = capsys.readouterr()
            pattern = ".*".join(re.escape(" ".join(part.split())) for part in shown.split("..."))
            assert re.search(pattern, " ".join((printed.out + printed.err).split())), printed.out


@each_page
def test_every_setting_that_is_shown_or_named_is_valid(page):
    for block in blocks(page, "yaml"):
        reader.parse(block, page.name)
    for text in quoted(page):
        name = text.partition(":")[0]
        if re.fullmatch(r"[a-z_.0-9]+", name) and catalog.parent(name) in catalog.SECTIONS:
            is_file = name.endswith((".py", ".json", ".yaml", ".csv", ".md"))
            assert is_file or name in catalog.KEYS or name in catalog.SECTIONS


@pytest.mark.parametrize("name", ["own-law.md", "gymnasium.md"])
def test_programs_that_need_no_robot_print_what_they_say(name, capsys):
    for program in blocks(ROOT / "docs" / name, "python"):
        exec(program, {})
        promised = re.findall(r"^print\(.*  # (.*)", program, re.MULTILINE)
        assert capsys.readouterr().out.splitlines() == promised


@each_page
def test_every_link_leads_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose(page)):
        target = page.parent / path if path else page
        assert target.exists(), path
        if anchor:
            titles = re.findall(r"^#+ (.*)", prose(target), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]


def test_the_readme_lists_every_page_and_the_manual_is_short():
    listed = list(dict.fromkeys(re.findall(r"^\| \[.*?\]\(docs/(.*?)\)", prose(PAGES[0]), re.M)))
    assert sorted(listed) == [page.name for page in PAGES[2:]]
    manual = listed[listed.index("parts.md") : listed.index("troubleshooting.md") + 1]
    assert sum(len((ROOT / "docs" / name).read_text().split()) for name in manual) <= 7000
