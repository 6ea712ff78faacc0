"""Where setup starts from, other than the settings file: an unfinished run."""

import sys

from robotd.errors import ConfigError
from robotd.setup.bench import Bench
from robotd.setup.notes import NotesFile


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
