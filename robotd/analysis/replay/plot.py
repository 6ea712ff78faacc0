"""A picture of a replay, from a bounded number of points however long the log."""

from collections.abc import Sequence
from pathlib import Path

from robotd.analysis.figures import COLOURS, INK, legend, long_line, panels, picture_format
from robotd.analysis.replay.run import SETTLING_S, Step
from robotd.estimation.base import wrap_deg

Point = tuple[float, float]


class Envelope:
    """Keeps the lowest and highest point of each stretch of a curve, so that no spike is lost."""

    MOST_STRETCHES = 2048

    def __init__(self) -> None:
        self._stretches: list[list[Point]] = []
        self._length = 1
        self._room = 0

    def add(self, t_s: float, value: float) -> None:
        stretches = self._stretches
        if not self._room:
            if len(stretches) == self.MOST_STRETCHES:
                pairs = zip(stretches[::2], stretches[1::2], strict=True)
                stretches[:] = [[min(a[0], b[0]), max(a[1], b[1])] for a, b in pairs]
                self._length *= 2
            stretches.append([(value, t_s), (value, t_s)])
            self._room = self._length
        self._room -= 1
        last = stretches[-1]
        if value < last[0][0]:
            last[0] = (value, t_s)
        elif value > last[1][0]:
            last[1] = (value, t_s)

    def curve(self) -> tuple[list[float], list[float]]:
        points = sorted({(t_s, value) for stretch in self._stretches for value, t_s in stretch})
        return [t_s for t_s, _ in points], [value for _, value in points]


class ReplayPlot:
    def __init__(self, path: Path, names: Sequence[str]) -> None:
        picture_format(path)
        self._path = path
        self._names = names
        self._pitches = [Envelope() for _ in names]
        self._errors = [Envelope() for _ in names]
        self._reference = Envelope()
        self._start_s: float | None = None

    def add(self, step: Step) -> None:
        if self._start_s is None:
            self._start_s = step.t_s
        t_s = step.t_s - self._start_s
        for envelope, pitch_deg in zip(self._pitches, step.pitches_deg, strict=True):
            envelope.add(t_s, pitch_deg)
        if step.reference_deg is not None:
            self._reference.add(t_s, wrap_deg(step.reference_deg))
            for envelope, pitch_deg in zip(self._errors, step.pitches_deg, strict=True):
                envelope.add(t_s, wrap_deg(pitch_deg - step.reference_deg))

    def save(self, title: str, rmse_deg: Sequence[float | None]) -> None:
        reference = self._reference.curve()
        with panels(self._path, title, 2 if reference[0] else 1, height_in=3.2) as axes:
            for i, name in enumerate(self._names):
                colour, above = COLOURS[i], 10 - i  # the first estimator is the one to see
                long_line(
                    axes[0], *self._pitches[i].curve(), label=name, color=colour, zorder=above
                )
                if reference[0]:
                    label = name if rmse_deg[i] is None else f"{name}: {rmse_deg[i]:.2f}° RMS"
                    long_line(
                        axes[1], *self._errors[i].curve(), label=label, color=colour, zorder=above
                    )
            if reference[0]:
                long_line(
                    axes[0], *reference, linestyle=":", color=INK, label="reference", zorder=11
                )
                axes[1].axvspan(0.0, SETTLING_S, color=INK, alpha=0.07, lw=0, label="not scored")
                axes[1].set_ylabel("error (°)")
            axes[0].set_ylabel("pitch (°)")
            axes[-1].set_xlabel("time since the first sample (s)")
            for each in axes:
                legend(each)
