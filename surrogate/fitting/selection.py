"""Choosing a method and a view by cross-validation, and measuring that choice on runs that took no part in it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ..parts import MATERN, SQUARED_EXPONENTIAL, Predictor
from ..quality import one_sign
from .folds import folds, shuffled
from .gaussian import MOST_POINTS, Process, tune_process
from .polynomial import fit_polynomial
from .trees import fit_boosted, fit_forest
from .views import View, z_of

EXACT = 1e-9  # a relative error that nothing need improve on
HOPELESS = 1.5  # a candidate this many times worse than the best is dropped before its last fold
PHYSICS_CREDIT = 0.85  # the runs cannot show how much better physics does between and beyond them
FEWEST_FOR_PROCESS, FEWEST_FOR_TREES = 8, 50
REFITS = 8  # of each outer fold's winner, so that a held-out run is predicted from nearly all the others


@dataclass(frozen=True)
class Candidate:
    method: str
    view: View
    learn: Callable[[np.ndarray, np.ndarray], Predictor]
    quick: bool = True  # cheap enough to be refitted many times

    def fit(self, y: np.ndarray, rows: np.ndarray) -> Predictor:
        return self.learn(self.view.space.x[rows], self.view.z(y[rows], rows))

    def predict(self, predictor: Predictor, rows: np.ndarray) -> np.ndarray:
        return self.view.y(z_of(predictor, self.view.space.x[rows]), rows)


@dataclass(frozen=True)
class Validated:
    """A winner fitted to all points, and predictions of points by winners that never saw them (else NaN)."""

    candidate: Candidate
    predictor: Predictor
    held_out: np.ndarray


def select(views: Sequence[View], y: np.ndarray, labels: np.ndarray, trees: bool) -> tuple[Validated, Validated]:
    """The best predictor of `y` (a value or NaN for each point), and the best polynomial.

    The cross-validation is nested: each outer fold repeats the tuning and the whole choice without its own points.
    Points with one of the `labels` are held out together.
    """
    rows = shuffled(np.flatnonzero(np.isfinite(y)))
    held_out = np.full((2, len(y)), np.nan)
    for learn, test in folds(rows, labels=labels):
        best, polynomial = _Contest(y, learn, labels).winners(views, trees)
        held_out[1, test] = _predictions(polynomial, y, rows, test, labels)
        held_out[0, test] = held_out[1, test] if best is polynomial else _predictions(best, y, rows, test, labels)
    best, polynomial = _Contest(y, rows, labels).winners(views, trees)
    return Validated(best, best.fit(y, rows), held_out[0]), Validated(polynomial, polynomial.fit(y, rows), held_out[1])


def _predictions(
    candidate: Candidate, y: np.ndarray, rows: np.ndarray, test: np.ndarray, labels: np.ndarray
) -> np.ndarray:
    pieces = min(len(test), REFITS) if candidate.quick and len(rows) <= MOST_POINTS else 1
    return np.concatenate(
        [
            candidate.predict(candidate.fit(y, rows[~np.isin(labels[rows], labels[piece])]), piece)
            for piece in np.array_split(test, pieces)
        ]
    )


class _Contest:
    """Candidates scored on the same folds of some rows."""

    def __init__(self, y: np.ndarray, rows: np.ndarray, labels: np.ndarray) -> None:
        self._y, self._rows = y, rows
        self._folds = list(folds(shuffled(rows), labels=labels))
        size = np.abs(y[rows])
        relative = one_sign(y[rows])
        self._size = np.maximum(np.abs(y), 0.1 * np.median(size)) if relative else np.full(len(y), size.mean() or 1.0)
        self._entries: list[tuple[float, Candidate]] = []
        self._best_losses = np.full(len(self._folds), math.inf)

    def winners(self, views: Sequence[View], trees: bool) -> tuple[Candidate, Candidate]:
        """Polynomials are cheap and try every view; the dearer methods try the views that did best before them."""
        for view in views:
            self._enter(Candidate("polynomial", view, fit_polynomial))
        score, polynomial = self._ranking()[0]
        if score <= EXACT or len(self._rows) < FEWEST_FOR_PROCESS:
            return polynomial, polynomial
        ranked = [candidate.view for _, candidate in self._ranking()]
        first = views[0] if views[0].physical else ranked[0]
        others = sorted((v for v in ranked if v is not first), key=lambda v: v.log == first.log and not first.physical)
        rough = [self._enter_process(view, MATERN) for view in (first, *others[:1])]
        _, view, process = min(rough, key=lambda entry: entry[0])
        self._enter_process(view, SQUARED_EXPONENTIAL, process)
        if trees and len(self._rows) >= FEWEST_FOR_TREES:
            view = self._ranking()[0][1].view
            self._enter(Candidate("boosted trees", view, fit_boosted, quick=False))
            self._enter(Candidate("forest", view, fit_forest, quick=False))
        return self._ranking()[0][1], polynomial

    def _ranking(self) -> list[tuple[float, Candidate]]:
        return sorted(self._entries, key=lambda entry: max(entry[0], EXACT))

    def _enter_process(self, view: View, shape: int, start: Process | None = None) -> tuple[float, View, Process]:
        x = view.space.x[self._rows]
        process = tune_process(x, view.z(self._y[self._rows], self._rows), shape, start)
        # Its kernel was tuned on the rows that now score it, which flatters it by about a row for each parameter.
        handicap = 1 + (x.shape[1] + 2) / len(x)
        return self._enter(Candidate("Gaussian process", view, process), handicap), view, process

    def _enter(self, candidate: Candidate, handicap: float = 1.0) -> float:
        """Score `candidate` by its mean error: relative, if the response keeps one sign."""
        weight = handicap * (PHYSICS_CREDIT if candidate.view.physical else 1.0)
        losses = np.full(len(self._folds), math.inf)
        for k, (learn, test) in enumerate(self._folds):
            errors = candidate.predict(candidate.fit(self._y, learn), test) - self._y[test]
            losses[k] = weight * np.mean(np.abs(errors) / self._size[test])
            if not candidate.quick and losses[: k + 1].sum() > HOPELESS * self._best_losses[: k + 1].sum():
                break
        score = float(np.nan_to_num(losses.mean(), nan=math.inf, posinf=math.inf))
        if score < self._best_losses.mean():
            self._best_losses = losses
        self._entries.append((score, candidate))
        return score
