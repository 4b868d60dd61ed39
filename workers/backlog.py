"""The runs that wait, and which of them make the next task."""

from collections import deque

import numpy as np

_RUNS_IN_FLIGHT = 4000  # no more than the driver can store in well under a second
_BATCH_SECONDS = 0.2
_NEIGHBOURS = 4  # runs of equal cost that one worker keeps to itself, since they may share a cached solution
_SHARES = 4  # a task takes at most this fraction (1/n) of its worker's part of what is left
_MEMORY = 0.7  # weight of the past in the estimate of speed


class Backlog:
    """Long runs come first, and runs of equal cost in design order. Cheap runs come in batches."""

    def __init__(self, rows: np.ndarray, costs: np.ndarray | None) -> None:
        """`costs` has an entry for every row of the design, or is None if the model gives none."""
        self._costs = costs
        fresh = rows if costs is None else rows[np.argsort(-costs[rows], kind="stable")]
        self._lanes = deque([fresh] if len(fresh) else [])
        self._cost_left = self.cost(rows)
        self._seen_seconds = self._seen_cost = 0.0
        self._largest = _NEIGHBOURS  # batches grow by steps, as the first runs may not be typical

    def __bool__(self) -> bool:
        return bool(self._lanes)

    def cost(self, rows: np.ndarray) -> float:
        return float(len(rows) if self._costs is None else self._costs[rows].sum())

    def take(self, slots: int) -> np.ndarray:
        """The rows of the next task, on a cluster that evaluates `slots` runs at once."""
        lane = self._lanes.popleft()
        count = self._batch_size(lane[: min(self._largest, max(_NEIGHBOURS, _RUNS_IN_FLIGHT // (2 * slots)))], slots)
        if count < len(lane):
            self._lanes.appendleft(lane[count:])
        self._cost_left -= self.cost(lane[:count])
        return lane[:count]

    def put_back(self, rows: np.ndarray) -> None:
        """Rows that a task did not reach. They are taken next, so by the worker that has just become free."""
        if len(rows):
            self._lanes.appendleft(rows)
            self._cost_left += self.cost(rows)

    def observe(self, rows: np.ndarray, seconds: float) -> None:
        """Learn from `rows` having taken `seconds` together."""
        self._seen_seconds = _MEMORY * self._seen_seconds + seconds
        self._seen_cost = _MEMORY * self._seen_cost + self.cost(rows)
        self._largest = max(self._largest, 8 * len(rows))

    @property
    def quick(self) -> bool:
        """Whether the next task is so short that it should already wait on a worker."""
        return bool(self._lanes) and self.cost(self._lanes[0][:1]) < self._cost_in_a_batch()

    def _cost_in_a_batch(self) -> float:
        return _BATCH_SECONDS * self._seen_cost / max(self._seen_seconds, 1e-9)

    def _batch_size(self, rows: np.ndarray, slots: int) -> int:
        costs = np.ones(len(rows)) if self._costs is None else self._costs[rows]
        total = np.cumsum(costs)
        count = int(np.searchsorted(total, self._cost_in_a_batch(), "right"))
        if self._costs is not None:
            count = max(count, int(np.cumprod(costs[:_NEIGHBOURS] == costs[0]).sum()))
        fair = int(np.searchsorted(total, self._cost_left / (_SHARES * slots), "right"))
        return max(1, min(count, fair))
