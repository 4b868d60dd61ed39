"""Modes chosen by their likeness to a given shape, not by their rank. No random start enters these."""

import numpy as np

from ..errors import AnalysisError
from .lowest import Eigenpair
from .pencil import Pencil

_SHIFT, _PASSES = 0.8, 4


def blend(pencil: Pencil, shape: np.ndarray, lowest: float) -> np.ndarray:
    """The part of `shape` that lies in the modes near the `lowest` load.

    Each mode keeps its sign in `shape`, and is weighted by (0.2/(λ/lowest - 0.8))⁴: 0.41 at 5 % above the lowest, 0.06
    at 20 %. The result does not depend on how an eigensolver would mix a cluster, and changes smoothly when modes cross.
    """
    pencil.count_below(_SHIFT * lowest)
    shape = shape * pencil.free
    for _ in range(_PASSES):
        shape = (1 - _SHIFT) * lowest * pencil.amplify(shape)
    return shape


def likest(pencil: Pencil, shape: np.ndarray, guess: float) -> Eigenpair:
    """The mode with the largest part in `shape`, however many lie below it. Its load should be near `guess`."""
    pencil.count_below(0.0)
    start = pencil.amplify(shape * pencil.free)  # the deflection under the shape's own forces, which is smooth
    for _ in range(8):
        pencil.count_below(guess)
        for ritz in pencil.lanczos(start, 40):
            parts = ritz.mixes[0] ** 2
            best = int(parts.argmax())
            if ritz.converged[best]:
                return Eigenpair(float(ritz.loads[best]), ritz.shape(best))
        guess = float(ritz.loads[best]) * (1 - 1e-4)
    raise AnalysisError("no buckling mode stands out as the likest to the given shape")
