"""The loop and its flight recorder."""

from typing import Annotated

from robotd.settings.fields import Section, about


class LoopSettings(Section, frozen=True):
    """The control loop."""

    rate_hz: Annotated[float, about("Ticks per second", 50, 1000)] = 200.0
    priority: Annotated[int, about("Real-time priority; 0 for none", 0, 90)] = 49


class RecorderSettings(Section, frozen=True):
    """The flight recorder."""

    seconds: Annotated[float, about("Time kept in memory and saved on a fall", 20, 120)] = 20.0
    max_mb: Annotated[float, about("Disk used; the oldest go first; 0 saves none", 0, 1e4)] = 50.0
