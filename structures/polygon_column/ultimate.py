"""The imperfect, yielding column, loaded over its peak."""

from dataclasses import dataclass

import numpy as np

from ...fe.material import Material
from ...fe.structure import Structure
from .column import POISSON, YOUNG, Column
from .member import KILONEWTON, RX, joints
from .mesh import Mesh
from .patterns import bow_pattern

# True stress (MPa) and plastic strain of an S355 coupon, and its tensile strength (Ryan 2017).
COUPON = (
    (381.1, 0.0),
    (391.2, 0.0053),
    (404.8, 0.0197),
    (418.0, 0.0228),
    (444.2, 0.0310),
    (499.8, 0.0503),
    (539.1, 0.0764),
    (562.1, 0.1009),
    (584.6, 0.1221),
    (594.4, 0.1394),
)
TENSILE_STRENGTH = 510.0


@dataclass(frozen=True)
class Flaws:
    """The model's inputs that only a collapse analysis uses."""

    imperfection: float
    bow: float
    moment_ratio: float
    material: str


def imperfect(column: Column, mesh: Mesh, modes: np.ndarray, flaws: Flaws) -> Structure:
    """The member with its imperfection (`modes`, at unit amplitude), its bow, its moment and a steel that yields."""
    structure, section = mesh.structure.copy(), column.section
    structure.points += flaws.imperfection * column.spacing * modes
    structure.points += flaws.bow * column.span * bow_pattern(column, mesh)[:, :3]
    structure.material = Material(YOUNG, POISSON, COUPON if flaws.material == "coupon-s355" else ((column.fy, 0.0),))
    lever = flaws.moment_ratio * 2 * section.inertia * column.fy / section.d / (TENSILE_STRENGTH * section.area)
    structure.loads[joints(mesh)[1], RX] = -lever * KILONEWTON
    return structure
