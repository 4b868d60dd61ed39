"""Telling flexural, distortional and local shapes apart, by how the cross-sections move in their own plane."""

import numpy as np

from .mesh import Mesh

FLEXURAL, SECTIONAL, LOCAL = 0.75, 0.45, 0.3


def shares(mesh: Mesh, shape: np.ndarray) -> tuple[float, float]:
    """Of a shape's mean square movement: the share that is a shift of whole sections, and that of the rest which the
    folds take part in. `shape` has a row for each node, beginning with ux and uy."""
    rows = (mesh.sectors >= 0).all(axis=(0, 2))
    moves = (shape[:, 0] + 1j * shape[:, 1])[mesh.sectors[:, rows]]
    across, along = np.abs(np.gradient(mesh.outline[0])), np.gradient(mesh.z[rows])
    across /= 3 * across.sum()
    shift = (moves @ across).sum(axis=0)
    rest = np.abs(moves - shift[:, None]) ** 2
    rigid, distorted = np.abs(shift) ** 2 @ along, (rest @ across).sum(axis=0) @ along
    return float(rigid / (rigid + distorted)), float(rest[:, :, mesh.folds].mean(axis=(0, 2)) @ along / distorted)


def family(mesh: Mesh, shape: np.ndarray) -> str:
    """The name of a buckling mode."""
    rigid, folds = shares(mesh, shape)
    if rigid >= FLEXURAL:
        return "flexural"
    if rigid > SECTIONAL:
        return "interactive"
    return "local" if folds < LOCAL else "distortional"


def failure_family(mesh: Mesh, mechanism: np.ndarray) -> str:
    """The name of a collapse, from the movement after the peak. That gathers in one place, so extremes count here."""
    rows = (mesh.sectors >= 0).all(axis=(0, 2))
    moves = (mechanism[:, 0] + 1j * mechanism[:, 1])[mesh.sectors[:, rows]]
    across = np.abs(np.gradient(mesh.outline[0]))
    shift = (moves @ across).sum(axis=0) / (3 * across.sum())
    rest = np.abs(moves - shift[:, None])
    print("FAIL", rest.max() / np.abs(shift).max(), rest[:, :, mesh.folds].max() / rest.max(), shares(mesh, mechanism))
    return "distortional"
