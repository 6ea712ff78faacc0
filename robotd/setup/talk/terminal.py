"""Questions and answers. A wrong answer is explained, and the question is asked again."""

import contextlib
import re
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
_BACK = ("back", "<")
_HELP = ("?", "help")
_UNKNOWN = re.compile(r"(i )?(do ?n[o'’]?t know|dunno)\.?|idk|unknown|no idea|(i'm )?not sure|skip")


class BadAnswerError(ValueError):
    """The message says what to type instead."""


class BackError(Exception):
    """The person wants the question before this one."""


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
    """The dialogue goes to stderr. Every prompt ends in `> `.

    At each, `?` shows `hint`, `back` raises BackError, and `I don't know` is up to `unknown`.
    """

    can_go_back = False  # whether somebody is there to catch BackError
    answers = 0  # accepted so far

    def heading(self, text: str) -> None:
        print(f"\n{text}", file=sys.stderr)

    def say(self, text: str = "") -> None:
        print(wrap(text), file=sys.stderr)

    def show(self, picture: str) -> None:
        """Lines that must not be wrapped."""
        print(textwrap.indent(picture, "  "), file=sys.stderr)

    def ask(
        self,
        question: str,
        read: Callable[[str], T],
        default: str | None = None,
        *,
        hint: str = "",
        unknown: Callable[[], T] | None = None,
    ) -> T:
        """`read` turns the text into a value, or raises BadAnswerError. Enter gives `default`."""
        shown = f" [{default}]" if default else ""
        hint = hint or "Type your answer, and press Enter."
        for _ in range(MAX_TRIES):
            try:
                text = self._line(f"{question}{shown}") or default or ""
                word = " ".join(text.lower().split()).strip("`\"'")
                if word in _BACK:
                    if self.can_go_back:
                        raise BackError
                    raise BadAnswerError("There is no question to go back to from here.")
                if word in _HELP:
                    raise BadAnswerError(hint)
                if not _UNKNOWN.fullmatch(word):
                    value = read(text)
                elif unknown:
                    value = unknown()
                else:
                    raise BadAnswerError(f"Setup cannot find that out by itself. {hint}")
            except BadAnswerError as error:
                self.say(f"  {error}")
            else:
                self.answers += 1
                return value
        raise StoppedError(f"no usable answer in {MAX_TRIES} tries")

    def wait(self, prompt: str, *, hint: str = "") -> None:
        """For a moment at which the person must be ready: keys pressed earlier do not count."""
        with contextlib.suppress(termios.error, OSError, ValueError):
            termios.tcflush(sys.stdin.fileno(), termios.TCIFLUSH)
        ready = "Press Enter alone when you are ready, or Ctrl-C to stop."

        def read(text: str) -> None:
            if text.lower() not in ("", "y", "yes", "ok"):
                raise BadAnswerError(ready)

        self.ask(prompt, read, hint=hint or ready)

    def confirm(
        self, question: str, default: bool | None, *, hint: str = "", unknown: bool | None = None
    ) -> bool:
        how = "Type y for yes, or n for no."

        def read(text: str) -> bool:
            answer = _YES_NO.get(text.lower()) if text else default
            if answer is None:
                raise BadAnswerError(how)
            return answer

        def assume() -> bool:
            self.say(f"  Then setup assumes {'yes' if unknown else 'no'}.")
            return bool(unknown)

        keys = {True: "Y/n", False: "y/N", None: "y/n"}[default]
        fallback = None if unknown is None else assume
        return self.ask(f"{question} [{keys}]", read, hint=hint or how, unknown=fallback)

    def choose(
        self,
        question: str,
        options: Mapping[T, str],
        default: T | None = None,
        *,
        hint: str = "",
        unknown: Callable[[], T] | None = None,
        recognise: Callable[[str], T | None] = lambda _: None,
    ) -> T:
        """By its number, by a name that `recognise` knows, or by words that only it has."""
        numbered = {str(number): option for number, option in enumerate(options, 1)}
        for number, option in numbered.items():
            self.say(f"  {number:>{len(str(len(options)))}}. {options[option]}")
        how = f"Type a number from 1 to {len(options)}."

        def named(text: str) -> list[T]:
            return [each for each in options if f" {text.lower()}" in f" {options[each].lower()}"]

        def read(text: str) -> T:
            if text.rstrip(".") in numbered:
                return numbered[text.rstrip(".")]
            if (option := recognise(text)) is not None:
                return option
            if len(named(text)) != 1 or not text or (text.isdigit() and len(text) < 3):
                raise BadAnswerError(how)
            return named(text)[0]

        usual = next((number for number, option in numbered.items() if option == default), None)
        try:
            return self.ask(question, read, usual, hint=f"{hint} {how}".strip(), unknown=unknown)
        except BackError:
            meant = named("back")  # a robot can roll back, too
            if len(meant) == 1 and self.confirm(f"  Do you mean `{options[meant[0]]}`?", True):
                return meant[0]
            raise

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
