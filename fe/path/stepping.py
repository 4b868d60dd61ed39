"""Arc-length steps of automatic size, which neither skip a peak nor step onto an unstable branch."""

import os
from collections.abc import Iterator

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from ..errors import AnalysisError
from .corrector import DEBUG, Corrector, Point
from .metric import Metric

PRECISION = 0.002  # a peak or a bifurcation is bracketed to this share of its load
_TURN = np.radians(float(os.environ.get("TURN", 20)))  # the aim for the path's change of direction in one step
_FIRST, _SHORTEST = 0.6, 1e-5
_MOST_SWITCHES = 8


def follow(corrector: Corrector) -> Iterator[Point]:
    """The equilibria after the unloaded one, without end. Raises `AnalysisError` where the path cannot be followed."""
    metric, here, length = corrector.metric, corrector.start, _FIRST
    bend, renew, branch, switches = np.zeros_like(here.vector), False, None, 0
    while length > _SHORTEST and switches <= _MOST_SWITCHES:
        if branch is None:
            stride = max(0.6 * abs(1 - here.load / metric.scale), 0.06)
            length = min(length, stride * metric.scale / max(abs(here.direction[-1]), 1e-9))
        step = length * here.direction + length**2 / 2 * bend if branch is None else length * branch
        effort = corrector.factorisations
        there = corrector.correct(here, step, renew)
        effort, renew = corrector.factorisations - effort, True
        if there is None or (here.rising and there.rising and there.load < here.load):
            if DEBUG:
                print(f"   failed {length:.3g}")
            length, bend = 0.35 * length, 0 * bend
            continue
        turn = np.arccos(np.clip(metric.cosine(here.direction if branch is None else branch, there.direction), -1, 1))
        if DEBUG:
            print(
                f"   step {length:.3g} load {there.load:.1f} slope {there.direction[-1] / metric.scale:.3f} neg {there.unstable} turn {np.degrees(turn):.0f} effort {effort}"
            )
        if not here.unstable and here.rising:
            if there.rising == bool(there.unstable):  # a bifurcation lies between, or the step left the path
                if not there.unstable or abs(there.load - here.load) > PRECISION * abs(here.load):
                    length, bend = 0.4 * length, 0 * bend
                else:
                    branch, switches, length = _unstable_mode(corrector), switches + 1, max(length, 0.01)
                continue
            if not there.rising and (shorter := _approach(here, there, metric)) is not None:
                length, bend = shorter, (there.direction - here.direction) / length
                continue
        if turn > 3 * _TURN and length > 0.01 and branch is None:
            length, bend = 0.5 * length, 0 * bend
            continue
        growth = min(
            _TURN / max(turn, 1e-9), 2.5 if effort <= 1 else 1.5 if effort == 2 else 1.0 if effort == 3 else 0.7
        )
        growth = max(growth, 0.5)
        bend = (there.direction - here.direction) / length * (branch is None) * float(os.environ.get("BEND", 0))
        here, length, renew, branch = there, growth * length, bool(int(os.environ.get("RENEW", 0))), None
        yield here
    why = "it branches, and no stable branch was found" if switches else "the steps do not converge"
    raise AnalysisError(f"the path cannot be followed beyond a load factor of {here.load:.6g}: {why}")


def between(a: Point, b: Point, metric: Metric, items: slice | np.ndarray) -> CubicHermiteSpline:
    """Some items of the path's vector as cubics of the distance from `a`, up to `b`."""
    ends = [0, metric.length(b.vector - a.vector)]
    return CubicHermiteSpline(ends, [a.vector[items], b.vector[items]], [a.direction[items], b.direction[items]])


def summit(a: Point, b: Point, metric: Metric) -> tuple[float, float]:
    """How far from `a` the load is highest on the way to `b`, and that load."""
    load = between(a, b, metric, np.array(-1))
    places = np.concatenate([load.x, load.derivative().roots(extrapolate=False)])
    best = places[np.nanargmax(load(places))]
    return float(best), float(load(best))


def _approach(a: Point, b: Point, metric: Metric) -> float | None:
    """With a peak between `a` and `b`: None if they fix its load well enough, or else a shorter step from `a`.

    The load is concave there, so it lies under both tangents. Where `b` has more than the one unstable mode that a
    peak brings, the path may have branched anywhere after `a`.
    """
    length, (up, down) = metric.length(b.vector - a.vector), (a.direction[-1], b.direction[-1])
    meeting = (b.load - a.load - down * length) / (up - down)
    ceiling = a.load + up * (meeting if 0 <= meeting <= length else length)
    floor = max(a.load, b.load) if b.unstable == 1 else a.load
    if abs(ceiling - floor) <= PRECISION * abs(floor):
        return None
    return float(np.clip(0.9 * summit(a, b, metric)[0], 0.2 * length, 0.8 * length))


def _unstable_mode(corrector: Corrector) -> np.ndarray:
    """The direction in which the last tangent has just lost its stiffness, from a Krylov space of its inverse."""
    basis = [np.random.default_rng(0).standard_normal(len(corrector.start.vector) - 1)]
    images = []
    for _ in range(12):
        basis[-1] /= np.linalg.norm(basis[-1])
        images.append(corrector.factor.solve(basis[-1]))
        known = np.array(basis)
        rest = images[-1] - (known @ images[-1]) @ known
        basis.append(rest - (known @ rest) @ known)
    mix = np.linalg.eigh(known @ np.array(images).T)[1][:, 0]
    return corrector.metric.unit(np.append(mix @ np.array(images), 0.0))
