"""Forward and back substitution with a multifrontal factor, whose diagonal is stored inverted."""

import numpy as np

from ..jit import kernel, step
from .pattern import Fronts


@kernel
def substitute(fronts: Fronts, columns: np.ndarray, signs: np.ndarray, x: np.ndarray) -> None:
    """Replace the load `x` by the solution."""
    pivots, borders = 6 * np.diff(fronts.first), 6 * np.diff(fronts.border_starts)
    local = np.empty(np.max(pivots + borders))
    for front in range(len(pivots)):
        at, height = fronts.panel_at[front], pivots[front] + borders[front]
        _exchange(fronts, front, x, local, True, True)
        for top in range(0, pivots[front], 6):
            _forward(columns[at:], height - top, local[top:])
            at += 6 * (height - top)
        _exchange(fronts, front, x, local, False, True)
    x *= signs
    for front in range(len(pivots) - 1, -1, -1):
        at, height = fronts.panel_at[front + 1], pivots[front] + borders[front]
        _exchange(fronts, front, x, local, True, True)
        for top in range(pivots[front] - 6, -1, -6):
            at -= 6 * (height - top)
            _backward(columns[at:], height - top, local[top:])
        _exchange(fronts, front, x, local, False, False)


@step
def _exchange(fronts: Fronts, front: int, x: np.ndarray, local: np.ndarray, fetch: bool, border: bool) -> None:
    """Copy a front's part of `x` to `local`, or back."""
    pivots, start = fronts.first[front + 1] - fronts.first[front], fronts.border_starts[front]
    for place in range(pivots + (fronts.border_starts[front + 1] - start if border else 0)):
        node = fronts.first[front] + place if place < pivots else fronts.border[start + place - pivots]
        for freedom in range(6):
            here, there = np.uint64(6 * place + freedom), np.uint64(6 * node + freedom)
            if fetch:
                local[here] = x[there]
            else:
                x[there] = local[here]


@step
def _forward(a: np.ndarray, rows: int, x: np.ndarray) -> None:
    for j in range(6):
        x[j] *= a[j * rows + j]
        for i in range(j + 1, 6):
            x[i] -= a[j * rows + i] * x[j]
    x0, x1, x2, x3, x4, x5, rest = x[0], x[1], x[2], x[3], x[4], x[5], x[6:]
    a0, a1, a2, a3, a4, a5 = (
        a[6:],
        a[rows + 6 :],
        a[2 * rows + 6 :],
        a[3 * rows + 6 :],
        a[4 * rows + 6 :],
        a[5 * rows + 6 :],
    )
    for i in range(rows - 6):
        rest[i] -= a0[i] * x0 + a1[i] * x1 + a2[i] * x2 + a3[i] * x3 + a4[i] * x4 + a5[i] * x5


@step
def _backward(a: np.ndarray, rows: int, x: np.ndarray) -> None:
    x0, x1, x2, x3, x4, x5, rest = x[0], x[1], x[2], x[3], x[4], x[5], x[6:]
    a0, a1, a2, a3, a4, a5 = (
        a[6:],
        a[rows + 6 :],
        a[2 * rows + 6 :],
        a[3 * rows + 6 :],
        a[4 * rows + 6 :],
        a[5 * rows + 6 :],
    )
    for i in range(rows - 6):
        z = rest[i]
        x0, x1, x2, x3, x4, x5 = (
            x0 - a0[i] * z,
            x1 - a1[i] * z,
            x2 - a2[i] * z,
            x3 - a3[i] * z,
            x4 - a4[i] * z,
            x5 - a5[i] * z,
        )
    x[0], x[1], x[2], x[3], x[4], x[5] = x0, x1, x2, x3, x4, x5
    for j in range(5, -1, -1):
        for i in range(j + 1, 6):
            x[j] -= a[j * rows + i] * x[i]
        x[j] *= a[j * rows + j]
