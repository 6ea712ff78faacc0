"""The status LED and the button."""

from typing import Annotated

from robotd.settings.fields import Section, about

_Pin = Annotated[int, about("", 0, 27)] | None


class PanelSettings(Section, frozen=True):
    """For a robot with no screen."""

    led: Annotated[_Pin, about("Pin of an LED that shows the state; `null` for none")] = None
    button: Annotated[_Pin, about("Pin of a button to ground that disarms or arms")] = None
