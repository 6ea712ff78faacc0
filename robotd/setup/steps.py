"""What the dialogue is made of."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from robotd.settings import keys
from robotd.setup.bench import Bench


class Question(NamedTuple):
    """The unit that `back` returns to and that is saved when done. It may take several prompts."""

    name: str
    ask: Callable[[Bench], None]
    when: Callable[[Bench], bool] = lambda _: True
    needs: tuple[str, ...] = ()  # it is asked again once a key that starts like this has changed
    hands_on: bool = False  # it takes the robot in hand, so going back past it does not repeat it

    def applies(self, bench: Bench) -> bool:
        return self.name not in bench.notes.settled and self.when(bench)

    def premises(self, bench: Bench) -> str:
        values = keys.flatten(bench.settings)
        return " ".join(str(value) for key, value in values.items() if key.startswith(self.needs))

    def is_open(self, bench: Bench) -> bool:
        return self.applies(bench) and bench.notes.done.get(self.name) != self.premises(bench)


def ask_all(bench: Bench, questions: Iterable[Question]) -> None:
    """Straight through, with no going back."""
    for question in questions:
        if question.applies(bench):
            question.ask(bench)
