"""An element's internal forces and stiffness, from its stresses.

At fixed stresses the work is a quadratic form in the nodes' positions x and turned vectors:

    W = Σ S[a, b] x_a·x_b / 2 + Σ x_a·V[a, b],    where V[a, b] turns with node b.

Its first derivative is the internal force and its second the geometric stiffness, so the two cannot disagree.
A stiffness matrix is `k[column, row]`, filled on and below its block diagonal.
"""

from typing import NamedTuple

import numpy as np

from ..jit import kernel, step
from ..material import Law
from ..rotations import add_turning_stiffness, cross, vector
from ..tiles import address, multiply
from .geometry import Geometry
from .section import DRILLING_FACTOR, SHEAR_FACTOR, Sections, shear_stiffness, untie
from .shapes import GAUSS, NODE, TIE_SHEAR, TIE_WEIGHTS, TIES, VALUES
from .strains import BENDING, DRILLING, STRAINS, TRANSVERSE, Fields, tied_row

# After the 64 strains' rows come five for each Gauss point: its membrane and transverse strains, untied.
ROWS = STRAINS + 45


class Work(NamedTuple):
    s: np.ndarray  # (9, 9)
    v: np.ndarray  # (81, 3): row 9 b + a
    rows: np.ndarray  # (109, 54): derivatives of the strains
    weighted: np.ndarray  # (109, 54): derivatives of their stresses


@kernel
def new_work() -> Work:
    return Work(np.zeros((9, 9)), np.zeros((81, 3)), np.zeros((ROWS, 54)), np.zeros((ROWS, 54)))


@step
def _add_row(total: tuple, factor: float, slopes: np.ndarray, row: int) -> tuple:
    """Nine running sums, held in registers, plus a multiple of one row."""
    r = slopes[row]
    return (
        total[0] + factor * r[0], total[1] + factor * r[1], total[2] + factor * r[2],
        total[3] + factor * r[3], total[4] + factor * r[4], total[5] + factor * r[5],
        total[6] + factor * r[6], total[7] + factor * r[7], total[8] + factor * r[8],
    )  # fmt: skip


@step
def stress_work(f: Fields, stresses: np.ndarray, w: Work) -> None:
    """Fill S and V."""
    for b in range(9):
        s = c = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
        for point in range(TIE_SHEAR):
            row = tied_row(point)
            s = _add_row(s, stresses[point] * f.slopes[row, b], f.slopes, row)
            c = _add_row(c, stresses[TRANSVERSE + point] * VALUES[point, b], f.slopes, row)
        for point in range(TIE_SHEAR, GAUSS):
            s = _add_row(s, stresses[point] * f.slopes[2 * point + 1, b], f.slopes, 2 * point)
            s = _add_row(s, stresses[point] * f.slopes[2 * point, b], f.slopes, 2 * point + 1)
        for k in range(9):
            row, (m11, m22, m12) = (
                2 * (GAUSS + k),
                (stresses[BENDING + 3 * k], stresses[BENDING + 3 * k + 1], stresses[BENDING + 3 * k + 2]),
            )
            c = _add_row(c, m11 * f.slopes[row, b] + m12 * f.slopes[row + 1, b], f.slopes, row)
            c = _add_row(c, m12 * f.slopes[row, b] + m22 * f.slopes[row + 1, b], f.slopes, row + 1)
        row, drill = 2 * (NODE + b), 0.5 * stresses[DRILLING + b]
        d, t1, t2 = vector(f.d, b), vector(f.t1, b), vector(f.t2, b)
        for a in range(9):
            w.s[b, a] = s[a]
            one, two = drill * f.slopes[row, a], drill * f.slopes[row + 1, a]
            for axis in range(3):
                w.v[9 * b + a, axis] = c[a] * d[axis] + one * t2[axis] - two * t1[axis]


@step
def internal_forces(f: Fields, w: Work, forces: np.ndarray) -> None:
    """Forces and moments (9, 6) at the nodes."""
    for a in range(9):
        f0 = f1 = f2 = m0 = m1 = m2 = 0.0
        for b in range(9):
            s, x, v = w.s[a, b], vector(f.x, b), vector(w.v, 9 * b + a)
            m = cross(vector(w.v, 9 * a + b), x)
            f0, f1, f2 = f0 + s * x[0] + v[0], f1 + s * x[1] + v[1], f2 + s * x[2] + v[2]
            m0, m1, m2 = m0 + m[0], m1 + m[1], m2 + m[2]
        forces[a, 0], forces[a, 1], forces[a, 2], forces[a, 3], forces[a, 4], forces[a, 5] = f0, f1, f2, m0, m1, m2


@step
def add_geometric_stiffness(f: Fields, w: Work, k: np.ndarray) -> None:
    for b in range(9):
        for a in range(9):
            v = vector(w.v, 9 * b + a)
            add_turning_stiffness(vector(f.x, a), v, k, 6 * b + 3)
            for i, j, m in ((0, 1, 2), (1, 2, 0), (2, 0, 1)):
                move, spin, p, q = np.uint64(6 * a), np.uint64(6 * b + 3), np.uint64(i), np.uint64(j)
                if a >= b:
                    k[np.uint64(6 * b + i), move + p] += w.s[b, a]
                    k[spin + q, move + p] += v[m]
                    k[spin + p, move + q] -= v[m]
                if a <= b:
                    k[move + p, spin + q] += v[m]
                    k[move + q, spin + p] -= v[m]


@step
def material_stiffness(geometry: Geometry, element: int, law: Law, s: Sections, w: Work, k: np.ndarray) -> None:
    """Set `k` to Bᵀ D B, once the first 64 of `w.rows` are filled."""
    _untie_rows(untie(geometry, element), w.rows)
    shear, areas = shear_stiffness(law, geometry.thickness[element]), geometry.areas[element]
    for point in range(9):
        m, b = STRAINS + 5 * point, BENDING + 3 * point
        b0, b1, b2, b3, b4, b5 = w.rows[m], w.rows[m + 1], w.rows[m + 2], w.rows[b], w.rows[b + 1], w.rows[b + 2]
        for i in range(6):
            out, moduli = w.weighted[m + i if i < 3 else b + i - 3], s.tangents[point, i]
            d0, d1, d2, d3, d4, d5, area = (
                moduli[0],
                moduli[1],
                moduli[2],
                moduli[3],
                moduli[4],
                moduli[5],
                areas[point],
            )
            for j in range(54):
                out[j] = area * (d0 * b0[j] + d1 * b1[j] + d2 * b2[j] + d3 * b3[j] + d4 * b4[j] + d5 * b5[j])
        transverse = SHEAR_FACTOR * shear * areas[point]
        for row, modulus in (
            (m + 3, transverse),
            (m + 4, transverse),
            (DRILLING + point, DRILLING_FACTOR * shear * areas[9 + point]),
        ):
            out, source = w.weighted[row], w.rows[row]
            for j in range(54):
                out[j] = modulus * source[j]
    for column in range(0, 54, 6):
        at = 54 * BENDING + column
        multiply(
            54 - column,
            ROWS - BENDING,
            1.0,
            address(w.rows, at),
            54,
            address(w.weighted, at),
            54,
            False,
            address(k, 55 * column),
            54,
        )


@step
def _untie_rows(directions: tuple[float, float, float], rows: np.ndarray) -> None:
    """Interpolate the tied strains' rows to the Gauss points, in Cartesian components."""
    a, b, c = directions
    for row in range(STRAINS, ROWS):
        out = rows[row]
        for j in range(54):
            out[j] = 0.0
    for tie in range(len(TIES)):
        point, strain, weight = np.int64(TIES[tie, 0]), np.int64(TIES[tie, 1]), TIE_WEIGHTS[tie]
        out, source = rows[STRAINS + 5 * point + (strain if strain < 3 else strain - 3)], rows[TIES[tie, 2]]
        for j in range(54):
            out[j] += weight * source[j]
    for row in range(STRAINS, ROWS, 5):
        e0, e1, e2, e3, e4 = rows[row], rows[row + 1], rows[row + 2], rows[row + 3], rows[row + 4]
        for j in range(54):
            e0[j], e1[j], e2[j] = (
                a * a * e0[j],
                b * b * e0[j] + c * c * e1[j] + b * c * e2[j],
                a * (2.0 * b * e0[j] + c * e2[j]),
            )
        for j in range(54):
            e3[j], e4[j] = a * e3[j], b * e3[j] + c * e4[j]
