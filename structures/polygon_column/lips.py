"""The stiffness of the bolted lips: springs for finite-strip programs."""

import numpy as np

from ...fe.static import Statics
from ...fe.symmetry import Symmetry
from .column import Column
from .density import Density
from .member import ELASTIC, RZ
from .mesh import build_mesh
from .section import SEAMS

# Bolt sets on each side of the one that moves. More change k11 and k44 by under 0.01 %.
SIDE_BAYS = 5


def lip_matrix(column: Column, density: Density, side_bays: int = SIDE_BAYS) -> np.ndarray:
    """Reactions at bolt sets 1, 2 and 3 when set 1 moves, in N and mm.

    `[reaction, movement, set]`: index 0 is radial (forces summed over a set's two bolts) and index 1 is about z
    (the moment on the bolt at 30°; its partner turns the other way).
    """
    bolts = column.spacing * (np.arange(2 * side_bays + 1) + 0.5)
    length = column.spacing * len(bolts)
    mesh = build_mesh(column.section, column.washer, length, bolts, [], density, ELASTIC)
    mesh.structure.held[mesh.bolts[:2]] = True
    symmetry = Symmetry(mesh.structure, [(0, 0.0), (2, length / 2)])
    symmetry.part.held = symmetry.held((1, 1))
    statics = Statics(symmetry.part)
    sets = np.searchsorted(symmetry.nodes, mesh.bolts[0, side_bays : side_bays + 3])
    directions = np.zeros((2, 6))
    directions[0, :2], directions[1, RZ] = (np.cos(SEAMS[0]), np.sin(SEAMS[0])), 1
    matrix = np.empty((2, 2, 3))
    for movement, direction in enumerate(directions):
        imposed = np.zeros_like(symmetry.part.loads)
        imposed[sets[0]] = direction
        matrix[:, movement] = directions @ statics.solve(imposed)[1][sets].T
    matrix[:, :, 0] *= 2  # the plane of symmetry cuts set 1 in half
    matrix[0] *= 2
    return matrix
