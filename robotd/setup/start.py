"""Where setup starts from, other than the settings file: an example, or an unfinished run."""

import sys

from robotd.errors import ConfigError
from robotd.settings import keys
from robotd.settings.builds import BUILDS
from robotd.settings.reader import read
from robotd.settings.schema import Settings
from robotd.setup.bench import Bench
from robotd.setup.notes import NotesFile
from robotd.setup.talk.terminal import Terminal

_BUILD = ("robot.", "motors.", "encoders.", "battery.")


def choose_example(terminal: Terminal) -> str:
    titles = {name: f"{build.title} ({name})" for name, build in BUILDS.items()}
    hint = "If none has your motor driver, press Ctrl-C and run `robotd setup` without --example."
    return terminal.choose("Which is most like your robot?", titles, hint=hint)


def example_settings(name: str) -> Settings:
    return read(BUILDS[name].path).settings


def from_example(bench: Bench, name: str) -> None:
    """Takes its parts and its gains. The rest of the person's own settings stays."""
    example = example_settings(name)
    parts = {key: value for key, value in keys.flatten(example).items() if key.startswith(_BUILD)}
    bench.draft.update(keys.differences(Settings(), example) | parts)
    bench.notes.example = name
    bench.notes.settled = {"driver"}
    bench.terminal.say(f"Starting from the example `{name}`: {BUILDS[name].title}.\n")


def carry_on(bench: Bench, file: NotesFile, *, unasked: bool) -> bool:
    """Whether it took up an unfinished run. A script gets no question that it does not expect."""
    terminal = bench.terminal
    try:
        if (saved := file.load()) is None:
            return False
        if not unasked and not sys.stdin.isatty():
            terminal.say("An earlier run was not finished. --resume would carry on with it.\n")
            return False
        file.written = True
        terminal.say("An earlier run was not finished.")
        hint = "Yes keeps its answers. If you have moved wires or parts since, say no."
        question = "Is the robot unchanged, so that setup can carry on where it stopped?"
        resuming = unasked or terminal.confirm(question, True, hint=hint, unknown=False)
        if resuming:
            bench.resume(saved)
    except (ValueError, ConfigError) as error:
        terminal.say(f"The notes in {file.path} cannot be used ({error}), so setup starts afresh.")
        resuming = False
    terminal.say()
    return resuming
