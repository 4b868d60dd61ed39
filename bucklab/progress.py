"""The progress bar of a campaign, on standard error."""

import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
from rich import progress as bars
from rich.console import Console

_LINE_EVERY = 10.0  # seconds between lines at first, when standard error is a file


def clock(seconds: float) -> str:
    minutes, seconds = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"


class Progress:
    """Counts finished runs. The time left weighs each run by its cost, since the long ones go first."""

    def __init__(self, rows: np.ndarray, costs: np.ndarray | None) -> None:
        self._costs = costs
        self.total, self.finished, self.failed, self.slots = len(rows), 0, 0, 1
        self.total_cost, self.finished_cost = self._cost(rows), 0.0
        self.started = self._working_since = self._latest = time.monotonic()

    def _cost(self, rows: Sequence[int] | np.ndarray) -> float:
        return float(len(rows) if self._costs is None else self._costs[rows].sum())

    def advance(self, rows: Sequence[int], failed: int, slots: int) -> None:
        """Note finished `rows`, of which `failed` failed, on a cluster that now has room for `slots` runs."""
        self.finished += len(rows)
        self.finished_cost += self._cost(rows)
        self.failed += failed
        self.slots = slots
        if rows:
            self._latest = time.monotonic()
        elif not slots and not self.finished:  # time in a batch queue says nothing about the runs
            self._working_since = self._latest = time.monotonic()

    def seconds_left(self) -> float | None:
        """At the pace so far; before any run has finished, by the model's own estimate if it has one."""
        left = self.total_cost - self.finished_cost
        if self.finished:
            expected = left * (self._latest - self._working_since) / self.finished_cost
        elif self._costs is not None:
            expected = left / max(1, min(self.slots, self.total))
        else:
            return None
        return max(0.0, expected - (time.monotonic() - self._latest))

    def text(self) -> str:
        parts = [f"{self.finished:,}/{self.total:,} runs"]
        if self.failed:
            parts.append(f"{self.failed:,} failed")
        parts.append(f"{clock(time.monotonic() - self.started)} elapsed")
        if not self.slots:
            parts.append("waiting for workers")
        elif self.finished < self.total and (seconds := self.seconds_left()) is not None:
            parts.append(f"about {clock(max(seconds, 1))} left")
        return ", ".join(parts)


class _Bar(Progress):
    """Redrawn in place in a terminal or a notebook."""

    def __init__(self, rows: np.ndarray, costs: np.ndarray | None, bar: bars.Progress) -> None:
        super().__init__(rows, costs)
        self._bar, self._task = bar, bar.add_task(self.text(), total=self.total_cost)

    def advance(self, rows: Sequence[int], failed: int, slots: int) -> None:
        super().advance(rows, failed, slots)
        self._bar.update(self._task, completed=self.finished_cost, description=self.text())


class _Lines(Progress):
    """A line now and then, for a log file: ever more rarely, so that a week's campaign leaves a short log."""

    def __init__(self, rows: np.ndarray, costs: np.ndarray | None, console: Console) -> None:
        super().__init__(rows, costs)
        self._console, self._due = console, self.started + 1

    def advance(self, rows: Sequence[int], failed: int, slots: int) -> None:
        super().advance(rows, failed, slots)
        now = time.monotonic()
        if now > self._due or (rows and self.finished == self.total):
            self._due = now + max(_LINE_EVERY, (now - self.started) / 20)
            filled = round(20 * self.finished_cost / self.total_cost)
            self._console.out(f"[{'#' * filled:.<20}] {self.text()}", highlight=False)


@contextmanager
def tracking(rows: np.ndarray, costs: np.ndarray | None, shown: bool) -> Iterator[Progress]:
    """The progress of `rows`, drawn if it is to be `shown`."""
    console = Console(stderr=True)
    if not shown:
        yield Progress(rows, costs)
    elif console.is_interactive or console.is_jupyter:
        columns = (bars.BarColumn(bar_width=20), bars.TextColumn("{task.description}"))
        with bars.Progress(*columns, console=console, refresh_per_second=2, redirect_stdout=False) as bar:
            yield _Bar(rows, costs, bar)
    else:
        yield _Lines(rows, costs, console)
