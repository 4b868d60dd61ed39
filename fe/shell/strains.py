"""The shell's strains and their first variation.

With mid-surface position x, director d and tangents g = ∇x, every strain is a product of two interpolated vectors,
less its undeformed value. So all are exactly zero in a rigid motion of any size. An element has 64:

    0-15   membrane, tied      g·g/2, g₁·g₂          28-54  bending, at Gauss points   g·∇d
    16-27  transverse, tied    g·d                   55-63  drilling, at nodes         (g₁·t₂ - g₂·t₁)/2

The drilling strain is the turn of the surface against a node's own tangents t (Hughes and Brezzi 1989).
"""

from typing import NamedTuple

import numpy as np

from ..jit import kernel, step
from ..rotations import Vector, cross, dot, vector
from .geometry import Geometry
from .shapes import GAUSS, NODE, POINTS, SLOPES, TIE_ETA, TIE_SHEAR, VALUES

TRANSVERSE, BENDING, DRILLING, STRAINS = 16, 28, 55, 64


class Fields(NamedTuple):
    """One element in its current position. Row 2 p + α of the last three is the slope at point p in direction α."""

    x: np.ndarray  # (9, 3)
    t1: np.ndarray
    t2: np.ndarray
    d: np.ndarray
    director: np.ndarray  # (12, 3): at the points that tie transverse shear
    slopes: np.ndarray  # (68, 9): of the shape functions
    g: np.ndarray  # (68, 3): of x
    h: np.ndarray  # (68, 3): of d, at Gauss points only


@kernel
def new_fields() -> Fields:
    x, t1, t2, d = np.zeros((9, 3)), np.zeros((9, 3)), np.zeros((9, 3)), np.zeros((9, 3))
    rows = 2 * POINTS
    return Fields(x, t1, t2, d, np.zeros((TIE_SHEAR, 3)), np.zeros((rows, 9)), np.zeros((rows, 3)), np.zeros((rows, 3)))


@step
def _interpolate(weights: np.ndarray, nodal: np.ndarray, out: np.ndarray, begin: int, end: int) -> None:
    for row in range(np.uint64(begin), np.uint64(end)):
        a = b = c = 0.0
        for node in range(9):
            weight = weights[row, node]
            a, b, c = a + weight * nodal[node, 0], b + weight * nodal[node, 1], c + weight * nodal[node, 2]
        out[row, 0], out[row, 1], out[row, 2] = a, b, c


@step
def sample(geometry: Geometry, element: int, displacements: np.ndarray, rotations: np.ndarray, f: Fields) -> None:
    """Move the element with its nodes, and interpolate."""
    nodes, triads, maps = geometry.nodes[element], geometry.triads[element], geometry.maps[element]
    for a in range(9):
        for axis in range(3):
            f.x[a, axis] = geometry.offsets[element, a, axis] + (
                displacements[nodes[a], axis] - displacements[nodes[4], axis]
            )
            turn = vector(rotations[nodes[a]], axis)
            f.t1[a, axis], f.t2[a, axis] = dot(turn, vector(triads[a], 0)), dot(turn, vector(triads[a], 1))
            f.d[a, axis] = dot(turn, vector(triads[a], 2))
    for point in range(POINTS):
        for direction in range(2):
            xi, eta = maps[point, direction, 0], maps[point, direction, 1]
            for a in range(9):
                f.slopes[2 * point + direction, a] = xi * SLOPES[point, 0, a] + eta * SLOPES[point, 1, a]
    _interpolate(f.slopes, f.x, f.g, 0, 2 * POINTS)
    _interpolate(f.slopes, f.d, f.h, 2 * GAUSS, 2 * NODE)
    _interpolate(VALUES, f.d, f.director, 0, TIE_SHEAR)


@step
def tied_row(point: int) -> int:
    """The slope that one of the first twelve points ties."""
    return 2 * point + (point >= TIE_ETA)


@step
def measure(f: Fields, strains: np.ndarray) -> None:
    """The 64 products. Strains are their change from the undeformed element."""
    for point in range(TIE_SHEAR):
        g = vector(f.g, tied_row(point))
        strains[point], strains[TRANSVERSE + point] = 0.5 * dot(g, g), dot(g, vector(f.director, point))
    for point in range(TIE_SHEAR, GAUSS):
        strains[point] = dot(vector(f.g, 2 * point), vector(f.g, 2 * point + 1))
    for k in range(9):
        row, at = 2 * (GAUSS + k), BENDING + 3 * k
        g1, g2, h1, h2 = vector(f.g, row), vector(f.g, row + 1), vector(f.h, row), vector(f.h, row + 1)
        strains[at], strains[at + 1], strains[at + 2] = dot(g1, h1), dot(g2, h2), dot(g1, h2) + dot(g2, h1)
        row = 2 * (NODE + k)
        strains[DRILLING + k] = 0.5 * (
            dot(vector(f.g, row), vector(f.t2, k)) - dot(vector(f.g, row + 1), vector(f.t1, k))
        )


@step
def _put(row: np.ndarray, at: int, a: float, u: Vector, b: float, v: Vector) -> None:
    for axis in range(3):
        row[np.uint64(at + axis)] = a * u[axis] + b * v[axis]


@step
def vary(f: Fields, rows: np.ndarray) -> None:
    """Each strain's derivative by the 54 freedoms. Entries that are always zero are left as they are."""
    for a in range(9):
        move, spin, d = 6 * a, 6 * a + 3, vector(f.d, a)
        for point in range(TIE_SHEAR):
            slope, g = f.slopes[tied_row(point), a], vector(f.g, tied_row(point))
            _put(rows[point], move, slope, g, 0.0, g)
            _put(rows[TRANSVERSE + point], move, slope, vector(f.director, point), 0.0, g)
            _put(rows[TRANSVERSE + point], spin, VALUES[point, a], cross(d, g), 0.0, g)
        for point in range(TIE_SHEAR, GAUSS):
            row = 2 * point
            _put(rows[point], move, f.slopes[row, a], vector(f.g, row + 1), f.slopes[row + 1, a], vector(f.g, row))
        for k in range(9):
            row, at = 2 * (GAUSS + k), BENDING + 3 * k
            s1, s2 = f.slopes[row, a], f.slopes[row + 1, a]
            for to, v1, v2 in (
                (move, vector(f.h, row), vector(f.h, row + 1)),
                (spin, cross(d, vector(f.g, row)), cross(d, vector(f.g, row + 1))),
            ):
                _put(rows[at], to, s1, v1, 0.0, v1)
                _put(rows[at + 1], to, s2, v2, 0.0, v2)
                _put(rows[at + 2], to, s1, v2, s2, v1)
            row = 2 * (NODE + k)
            _put(
                rows[DRILLING + k],
                move,
                0.5 * f.slopes[row, a],
                vector(f.t2, k),
                -0.5 * f.slopes[row + 1, a],
                vector(f.t1, k),
            )
        g1, g2 = vector(f.g, 2 * (NODE + a)), vector(f.g, 2 * (NODE + a) + 1)
        _put(rows[DRILLING + a], spin, 0.5, cross(vector(f.t2, a), g1), -0.5, cross(vector(f.t1, a), g2))
