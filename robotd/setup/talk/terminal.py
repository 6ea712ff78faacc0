"""Questions and answers. A wrong answer is explained, and the question is asked again."""

import contextlib
import sys
import termios
import textwrap
from collections.abc import Callable, Mapping
from typing import TypeVar

from robotd.errors import RobotdError

T = TypeVar("T")

MAX_ANSWER = 80  # characters
MAX_TRIES = 20  # so that a script that feeds the wrong answers ends
_WIDTH = 78
_YES_NO = {"y": True, "yes": True, "n": False, "no": False}


class BadAnswerError(ValueError):
    """The message says what to type instead."""


class StoppedError(RobotdError):
    """Nobody is answering any more."""


def wrap(text: str, indent: str = "  ") -> str:
    return "\n".join(
        textwrap.fill(
            line,
            _WIDTH,
            initial_indent=indent,
            subsequent_indent=indent + " " * (len(line) - len(line.lstrip())),
            break_long_words=False,
            break_on_hyphens=False,
        )
        for line in text.split("\n")
    )


class Terminal:
    """The dialogue goes to stderr. Every prompt ends in `> `."""

    def heading(self, text: str) -> None:
        print(f"\n{text}", file=sys.stderr)

    def say(self, text: str = "") -> None:
        print(wrap(text), file=sys.stderr)

    def ask(self, question: str, read: Callable[[str], T], default: str | None = None) -> T:
        """`read` turns the text into a value, or raises BadAnswerError. Enter gives `default`."""
        shown = f" [{default}]" if default else ""
        for _ in range(MAX_TRIES):
            try:
                return read(self._line(f"{question}{shown}") or default or "")
            except BadAnswerError as error:
                self.say(f"  {error}")
        raise StoppedError(f"no usable answer in {MAX_TRIES} tries")

    def wait(self, prompt: str) -> None:
        """For a moment at which the person must be ready: keys pressed earlier do not count."""
        with contextlib.suppress(termios.error, OSError, ValueError):
            termios.tcflush(sys.stdin.fileno(), termios.TCIFLUSH)

        def read(text: str) -> None:
            if text.lower() not in ("", "y", "yes", "ok"):
                raise BadAnswerError("Press Enter alone when you are ready, or Ctrl-C to stop.")

        self.ask(prompt, read)

    def confirm(self, question: str, default: bool | None) -> bool:
        def read(text: str) -> bool:
            answer = _YES_NO.get(text.lower()) if text else default
            if answer is None:
                raise BadAnswerError("Type y for yes, or n for no.")
            return answer

        keys = {True: "Y/n", False: "y/N", None: "y/n"}[default]
        return self.ask(f"{question} [{keys}]", read)

    def choose(self, question: str, options: Mapping[T, str], default: T | None = None) -> T:
        """By its number in a list, or by words that only one of the options has."""
        numbered = {str(number): option for number, option in enumerate(options, 1)}
        for number, option in numbered.items():
            self.say(f"  {number}. {options[option]}")

        def read(text: str) -> T:
            if text.rstrip(".") in numbered:
                return numbered[text.rstrip(".")]
            named = [
                option
                for option, label in options.items()
                if f" {text.lower()}" in f" {label.lower()}"
            ]
            if len(named) != 1 or not text or (text.isdigit() and len(text) < 3):
                raise BadAnswerError(f"Type a number from 1 to {len(options)}.")
            return named[0]

        usual = next((number for number, option in numbered.items() if option == default), None)
        return self.ask(question, read, usual)

    def _line(self, prompt: str) -> str:
        print(f"{wrap(prompt)} > ", end="", file=sys.stderr, flush=True)
        line = sys.stdin.readline(4096) if sys.stdin else ""
        if not line:
            raise StoppedError("the input ended")
        text = line.replace("\ufeff", "").strip()
        if not sys.stdin.isatty():  # nothing echoes it
            print("".join(filter(str.isprintable, text[:MAX_ANSWER])), file=sys.stderr)
        if len(text) > MAX_ANSWER:
            raise BadAnswerError(f"That is longer than {MAX_ANSWER} characters.")
        return text
