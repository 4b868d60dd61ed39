"""How finely the column is meshed, and where the mesh lines go."""

import math
from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Density:
    """Counts and sizes of nine-node elements."""

    flat: float  # the widest element in a flat, over d
    corner: int  # elements in a corner: even, so that the plane of symmetry is a mesh line
    margin: int  # elements across the lip on each side of a washer
    hole: int  # elements along each quarter of a washer's rim
    longest: float  # the longest element, over d
    growth: float  # how fast elements lengthen with their distance from a bolt


DENSITIES = {
    "coarse": Density(flat=0.5, corner=1, margin=1, hole=1, longest=0.9, growth=2.0),
    "default": Density(flat=0.27, corner=1, margin=1, hole=1, longest=0.45, growth=1.2),
    "fine": Density(flat=0.13, corner=2, margin=2, hole=2, longest=0.22, growth=0.7),
}


def graded(length: float, first: float, last: float, longest: float, growth: float) -> np.ndarray:
    """Mesh lines from 0 to `length`, for a size that grows from `first` and `last` at the ends up to `longest`."""
    z = length * (1 - np.cos(np.linspace(0, np.pi, 201))) / 2
    size = np.minimum(longest, np.minimum(first + growth * z, last + growth * (length - z)))
    passed = np.concatenate([[0], np.cumsum(np.diff(z) * 2 / (size[1:] + size[:-1]))])
    return np.interp(np.linspace(0, passed[-1], max(math.ceil(passed[-1] - 0.25), 1) + 1), passed, z)


def with_midpoints(lines: np.ndarray) -> np.ndarray:
    """The places of nodes: the mesh lines, and halfway between them."""
    return np.interp(np.arange(2 * len(lines) - 1) / 2, np.arange(len(lines)), lines)
