"""The lowest buckling modes, with a proof that none is missing."""

import math
from typing import NamedTuple

import numpy as np

from ..errors import AnalysisError
from .pencil import Pencil

# Loads closer than this are one repeated load. Round-off in a slender shell blurs the count at about 1e-7.
SAME = 1e-5
_ROUNDS = 40


class Eigenpair(NamedTuple):
    load: float
    vector: np.ndarray


def lowest_pairs(pencil: Pencil, count: int, rng: np.random.Generator, below: float = math.inf) -> list[Eigenpair]:
    """The lowest `count` positive eigenpairs, or as many of them as lie under `below`.

    The shift climbs towards the next unknown load, but never past one: the signs of the pivots count the loads under
    it (a Sturm check). The same count at the end finds any copy of a repeated load that the iteration did not see.
    """
    found: list[Eigenpair] = []
    if math.isfinite(below):
        below *= 1 - SAME
        available = pencil.count_below(below)
        count = min(count, available)
        if count == 0:
            return found
        _climb(pencil, 0.0, 0.95 * below, found)
    else:
        available = -1
        pencil.count_below(0.0)
    start = None
    for _ in range(_ROUNDS + 2 * count):
        if start is None:
            start = pencil.amplify(rng.standard_normal(len(pencil.free)))
        safe = pencil.shift
        estimate, start = _iterate(pencil, start, max(count - len(found), 1), found)
        if estimate is not None:
            _climb(pencil, safe, safe + 0.9 * (estimate - safe), found)
        elif len(found) >= count:
            if _under(found, below) == available:
                return found[:count]
            top = found[count - 1].load * (1 - SAME)
            if pencil.count_below(top) <= _under(found, top):
                return found[:count]
            pencil.count_below(safe)
    raise AnalysisError(f"the eigensolver found only {len(found)} of {count} buckling modes")


def _under(found: list[Eigenpair], load: float) -> int:
    return sum(pair.load < load for pair in found)


def _climb(pencil: Pencil, safe: float, target: float, found: list[Eigenpair]) -> None:
    """Shift to `target`, or as far towards it as passes no unknown load."""
    for retreat in (1.0, 0.85, 0.6, 0.3, 0.1, 0.01, 0.0):
        shift = safe + retreat * (target - safe)
        if pencil.count_below(shift) <= _under(found, shift):
            return


def _iterate(pencil: Pencil, start: np.ndarray, wanted: int, found: list[Eigenpair]) -> tuple[float | None, np.ndarray | None]:
    """Add the pairs that converge to `found`. If some are still wanted, give the next one's load and a new start."""
    steps = 6 if pencil.shift == 0 else 20 + 4 * min(wanted, 10)
    ritz = None
    for ritz in pencil.lanczos(start, steps, [pair.vector for pair in found]):
        if len(ritz.loads) >= wanted and ritz.converged[:wanted].all():
            break
    above = [] if ritz is None else np.flatnonzero(np.isfinite(ritz.loads) & (ritz.loads > pencil.shift))[:wanted]
    if ritz is None or len(above) == 0:
        raise AnalysisError("the load does not buckle the structure" + (f" in more than {len(found)} modes" if found else ""))
    found += [Eigenpair(float(ritz.loads[index]), ritz.shape(index)) for index in above if ritz.converged[index]]
    found.sort(key=lambda pair: pair.load)
    rest = [index for index in above if not ritz.converged[index]]
    if not rest:
        return None, None
    return float(ritz.loads[rest[0]]), ritz.mixes[:, rest].sum(axis=1) @ ritz.basis
