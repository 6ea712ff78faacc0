"""The questions in order, each repeated until it works, and then the summary."""

from collections.abc import Callable, Mapping

from robotd.errors import RobotdError
from robotd.settings.schema import Settings
from robotd.setup import poses, steppers, wiring
from robotd.setup.bench import Bench, RewireError
from robotd.setup.figures import measurements
from robotd.setup.motors import motor_test
from robotd.setup.steps import Question
from robotd.setup.summary import summary
from robotd.setup.talk.terminal import MAX_TRIES, BackError, StoppedError

_STEPS: dict[str, tuple[Question, ...]] = {
    "Wiring": wiring.QUESTIONS,
    "Up and forward": poses.MOUNTING,
    "Motors": motor_test.QUESTIONS,
    "Balance point": poses.BALANCE_POINT,
    "Measurements": (*measurements.QUESTIONS, steppers.figures.MICROSTEPS),
}
_ORDER = [question for questions in _STEPS.values() for question in questions]
# For a drive that the usual questions do not suit: by `motors.driver`, and then by a question's
# name, what to do in its place.
OWN_WAYS: dict[str, Mapping[str, Callable[[Bench], None]]] = {"stepper": steppers.OWN_WAYS}


def interview(bench: Bench) -> None:
    """Fill in `bench.draft`, until the person agrees with all of it."""
    terminal, draft = bench.terminal, bench.draft
    terminal.say(
        "This gets your robot ready to stand. You need a ruler, a kitchen scale and a pencil.\n\n"
        "  Enter         accepts the answer in [brackets]\n"
        "  ?             explains the question\n"
        "  back          returns to the question before\n"
        "  I don't know  has setup measure or assume it, where it can\n"
        "  Ctrl-C        stops; you can carry on later"
    )
    if not (bench.notes.done or bench.notes.example or draft.old != Settings()):
        terminal.say("\nFor a common kit, `robotd setup --example` asks fewer questions.")
    if draft.problem:
        terminal.say(
            f"\nYour settings cannot be read: {draft.problem}\nSo setup starts from the defaults: "
            "check the pins that it shows. A copy of your file will be kept."
        )
    terminal.can_go_back = True
    try:
        _Dialogue(bench).run()
    finally:
        terminal.can_go_back = False


class _Dialogue:
    def __init__(self, bench: Bench) -> None:
        self._bench = bench
        self._heading = ""

    def run(self) -> None:
        bench, revisit = self._bench, None
        while True:
            question = revisit or next((each for each in _ORDER if each.is_open(bench)), None)
            revisit, answers = None, bench.terminal.answers
            try:
                if question is not None:
                    self._ask(question)
                elif self._agreed():
                    return
            except BackError:
                begun = bench.terminal.answers > answers
                revisit = question if begun else self._step_back(question)
            except RewireError:
                self._reopen(wiring.QUESTIONS)
            finally:
                bench.keep_notes()

    def _ask(self, question: Question) -> None:
        bench, terminal, notes = self._bench, self._bench.terminal, self._bench.notes
        number, title = next(
            (number, title) for number, title in enumerate(_STEPS, 1) if question in _STEPS[title]
        )
        self._head(f"Step {number} of {len(_STEPS)}: {title}")
        driver = notes.driver or bench.settings.motors.driver  # a setting only once it has pins
        ask = OWN_WAYS.get(driver, {}).get(question.name, question.ask)
        for _ in range(MAX_TRIES):
            answers = terminal.answers
            try:
                ask(bench)
            except StoppedError:
                raise
            except RobotdError as error:
                terminal.say(f"That did not work: {error}")
                hint = "Put right what it says, and answer yes. No stops setup, to carry on later."
                if not terminal.confirm("Try this step again?", True, hint=hint):
                    break
            else:
                notes.done[question.name] = question.premises(bench)
                notes.prompted.discard(question.name)
                if terminal.answers > answers:
                    notes.prompted.add(question.name)
                return
        raise StoppedError(f"step {number} did not succeed")

    def _agreed(self) -> bool:
        terminal = self._bench.terminal
        self._head("Your robot")
        print(summary(self._bench.settings, self._bench.notes.guessed), flush=True)
        hint = "No lets you choose a step to do again. What the others found is kept."
        if terminal.confirm("Is that right? Yes computes the gains and saves.", True, hint=hint):
            return True
        titles = {title: title for title in _STEPS}
        chosen = terminal.choose("Go back to which step?", titles, [*titles][-1], hint=hint)
        self._reopen(_STEPS[chosen])
        return False

    def _step_back(self, question: Question | None) -> Question | None:
        bench = self._bench
        before = _ORDER[: _ORDER.index(question) if question else None]
        asked = [each for each in before if each.name in bench.notes.prompted]
        earlier = next((each for each in reversed(asked) if each.applies(bench)), None)
        if earlier is None:
            bench.terminal.say("  This is the first question.")
            return question
        for passed in before[before.index(earlier) :]:
            if not passed.hands_on:
                bench.notes.done.pop(passed.name, None)
        return earlier

    def _reopen(self, questions: tuple[Question, ...]) -> None:
        for question in questions:
            self._bench.notes.done.pop(question.name, None)
            self._bench.notes.settled.discard(question.name)

    def _head(self, heading: str) -> None:
        if heading != self._heading:
            self._heading = heading
            self._bench.terminal.heading(heading)
