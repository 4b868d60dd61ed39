"""The peak of an equilibrium path."""

from dataclasses import dataclass
from itertools import islice

import numpy as np

from ..assembly import Assembly
from ..errors import AnalysisError
from ..structure import Structure
from .corrector import Corrector, Point
from .stepping import between, follow, summit

_FALL = 0.01  # the path is followed until it has lost this share of its peak, in case it climbs again
_MOST_STEPS = 200


@dataclass(frozen=True)
class Collapse:
    """A path that has passed its peak."""

    loads: np.ndarray  # load factors along the path, from 0
    movements: np.ndarray  # of the watched freedom
    peak: int  # the peak's place in both; it is interpolated between the equilibria beside it
    shape: np.ndarray  # (nodes, 3): the displacements at the peak
    mechanism: np.ndarray  # (nodes, 3): how they grow from there to the end of the path
    factorisations: int
    iterations: int


def collapse(structure: Structure, scale: float, watch: tuple[int, int]) -> Collapse:
    """Load `structure` over its peak, expected near the load factor `scale`, and record the (node, freedom) `watch`.

    Raises `AnalysisError` unless the load has been seen to fall from a peak.
    """
    assembly = Assembly(structure)
    corrector = Corrector(assembly, scale)
    items = np.array([-1, 6 * assembly.equations[watch[0]] + watch[1]])
    curve, here, peak, shape = [np.zeros(2)], corrector.start, 0, None
    try:
        for there in islice(follow(corrector), _MOST_STEPS):
            if here.rising and not there.rising:
                place, load = summit(here, there, corrector.metric)
                if load >= max(point[0] for point in curve):
                    cubic = between(here, there, corrector.metric, items)
                    curve.append(cubic(place))
                    peak, shape = len(curve) - 1, _shape(assembly, here, there, place / cubic.x[-1])
            curve.append(there.vector[items])
            here = there
            if here.load > curve[peak][0] and here.rising:
                shape = None
            if shape is not None and here.load <= (1 - _FALL) * curve[peak][0]:
                break
    except AnalysisError as error:
        if shape is None:
            raise AnalysisError(f"no peak was passed: {error}") from None
    if shape is None:
        raise AnalysisError(
            f"no peak was passed: the load factor is {here.load:.6g} and still rising after {_MOST_STEPS} steps"
        )
    loads, movements = np.array(curve).T
    return Collapse(
        loads,
        movements,
        peak,
        shape,
        assembly.displacements(here.position) - shape,
        corrector.factorisations,
        corrector.iterations,
    )


def _shape(assembly: Assembly, a: Point, b: Point, share: float) -> np.ndarray:
    return (1 - share) * assembly.displacements(a.position) + share * assembly.displacements(b.position)
