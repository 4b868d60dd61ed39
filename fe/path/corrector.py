"""From a predicted point back to equilibrium, in the plane normal to the step (Riks 1979).

A factorisation costs as much as half a dozen iterations with an old one. So the iteration keeps its factor, with
Anderson's (1965) acceleration, while it makes progress, and renews it once close to the solution. That last factor
also gives the path's direction and the number of unstable modes.
"""

import os
from dataclasses import dataclass

import numpy as np

from ..assembly import Assembly, Position
from ..shell.section import History
from ..sparse.factor import Factor
from ..sparse.matrix import Matrix
from .metric import Metric

TOLERANCE = float(
    os.environ.get("TOL", 2e-4)
)  # of the unbalanced forces in the energy norm, and of the load factor, relative to the load
_NEAR = float(
    os.environ.get("NEAR", 0.05)
)  # a tangent taken within this share of a step from the solution stands for the solution's
_MOST_FACTORS, _MOST_REUSES = 6, int(os.environ.get("REUSE", 8))
FRESH = float(os.environ.get("FRESH", 1e-3))
CAP = float(os.environ.get("CAP", 0.5))
DEBUG = os.environ.get("DEBUG")


@dataclass(frozen=True)
class Point:
    """An equilibrium."""

    position: Position
    vector: np.ndarray  # displacements (rotations summed over the steps), then the load factor
    direction: np.ndarray  # of the path, onwards, of unit length
    unstable: int  # negative eigenvalues of the tangent
    plastic: np.ndarray

    @property
    def load(self) -> float:
        return float(self.vector[-1])

    @property
    def rising(self) -> bool:
        return bool(self.direction[-1] > 0)


class Corrector:
    """Holds the tangent and its factor from one step to the next."""

    def __init__(self, assembly: Assembly, scale: float) -> None:
        self._assembly = assembly
        self._history = assembly.new_history()
        self._tangent = Matrix.zeros(assembly.pattern)
        self.factor = Factor(assembly.fronts, single=True)
        self.factorisations = self.iterations = 0
        self._forces(assembly.rest, self._history, renew=True)
        assembly.require_stable(self.factor)
        self.metric = Metric(self._rate[:-1], scale)
        self._compliance = float(assembly.load @ self._rate[:-1])
        self.start = Point(
            assembly.rest, np.zeros_like(self._rate), self.metric.unit(self._rate), 0, self._history.before
        )

    def correct(self, start: Point, step: np.ndarray, renew: bool) -> Point | None:
        """The equilibrium near `start` + `step`, or None. `renew` says that the factor in hand is of no use there."""
        history = self._history._replace(before=start.plastic)
        normal, length = self.metric.dual(step), max(self.metric.length(step), 0.01)
        position, vector = start.position.moved(step[:-1]), start.vector + step
        for _ in range(_MOST_FACTORS + 1):
            anderson, change, errors = _Anderson(), np.zeros_like(step), []
            best = change
            for reuse in range(_MOST_REUSES):
                trial, load = position.moved(change[:-1]), vector[-1] + change[-1]
                residual = load * self._assembly.load - self._forces(trial, history, renew and reuse == 0)
                correction = np.append(self.factor.solve(residual), 0.0)
                correction -= (normal @ correction) / (normal @ self._rate) * self._rate
                force = residual + correction[-1] * self._assembly.load
                size = max(abs(load), 0.1 * self.metric.scale)
                error = max(np.sqrt(abs(force @ correction[:-1]) / self._compliance), abs(correction[-1])) / size
                distance = self.metric.length(correction) / length
                if DEBUG:
                    print(
                        f"      {'F' if renew and reuse == 0 else ' '} err {error:.1e} dist {distance:.1e} load {load:.1f} moved {self.metric.length(change) / length:.3f} neg {self.factor.negative}"
                    )
                if not np.isfinite(error):
                    return None
                errors.append(error)
                fresh = renew and errors[0] <= FRESH and self.metric.length(change) <= _NEAR * length
                if error <= TOLERANCE and distance <= 0.2 * _NEAR and fresh:
                    return self._point(start, trial.moved(correction[:-1]), vector + change + correction, history)
                if not renew and (distance > 0.4 or error > 1.5 * errors[0]):
                    change = best
                    break
                if error <= min(errors):
                    best = change
                elif reuse >= 3 and min(errors[-3:]) > min(errors):
                    change = best
                    break
                proposal = anderson.improved(change, correction, force) - change
                change = change + proposal * min(1.0, CAP * length / self.metric.length(proposal))
                if not fresh and distance <= 0.4 * _NEAR and error < FRESH:
                    break
            if renew and not change.any():
                return None
            position, vector, renew = position.moved(change[:-1]), vector + change, True
            if self.metric.length(vector - start.vector - step) > 1.5 * length:
                return None
        return None

    def _forces(self, position: Position, history: History, renew: bool) -> np.ndarray:
        self.iterations += 1
        forces = self._assembly.forces(position, history, self._tangent if renew else None)
        if renew:
            self.factorisations += 1
            self.factor.factorise(self._tangent, self._assembly.free)
            self._rate = np.append(self.factor.solve(self._assembly.load), 1.0)
        return forces

    def _point(self, start: Point, position: Position, vector: np.ndarray, history: History) -> Point:
        onwards = np.sign(self.metric.cosine(self._rate, vector - start.vector))
        return Point(
            position, vector, onwards * self.metric.unit(self._rate), self.factor.negative, history.after.copy()
        )


class _Anderson:
    """Combines the iterates so far into the one whose correction has the least energy."""

    def __init__(self) -> None:
        self._targets: list[np.ndarray] = []
        self._corrections: list[np.ndarray] = []
        self._products = np.zeros((_MOST_REUSES, _MOST_REUSES))

    def improved(self, change: np.ndarray, correction: np.ndarray, force: np.ndarray) -> np.ndarray:
        self._targets.append(change + correction)
        self._corrections.append(correction[:-1])
        count = len(self._targets)
        self._products[count - 1, :count] = self._products[:count, count - 1] = [
            force @ old for old in self._corrections
        ]
        differences = np.eye(count)[:-1] - np.eye(count)[-1]
        products = self._products[:count, :count]
        weights = np.linalg.lstsq(differences @ products @ differences.T, -differences @ products[-1], rcond=1e-10)[0]
        result = self._targets[-1].copy()
        for weight, target in zip(weights, self._targets[:-1], strict=True):
            result += weight * (target - self._targets[-1])
        return result
