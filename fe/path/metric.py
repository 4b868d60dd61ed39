"""Lengths and angles along an equilibrium path.

A vector of the path holds all displacements, then the load factor. A long column shortens far more than it buckles,
and springs back after its peak, so in plain displacements its path doubles back on itself. Measured by what is *not*
linear, u - λ u₁, the same path bends gently.
"""

import numpy as np

# A nonlinear displacement of this share of the linear one counts as much as the load does.
_SHARE = 0.2


class Metric:
    """`linear` is the displacement under the reference load, and `scale` a load factor of the size of the peak's."""

    def __init__(self, linear: np.ndarray, scale: float) -> None:
        self.scale = scale
        self._linear = linear.reshape(-1, 6)[:, :3].ravel()
        self._size = _SHARE * scale * float(np.linalg.norm(self._linear))

    def coordinates(self, vector: np.ndarray) -> np.ndarray:
        """The vector in a space where lengths are Euclidean."""
        nonlinear = vector[:-1].reshape(-1, 6)[:, :3].ravel() - vector[-1] * self._linear
        return np.append(nonlinear / self._size, vector[-1] / self.scale)

    def length(self, vector: np.ndarray) -> float:
        return float(np.linalg.norm(self.coordinates(vector)))

    def unit(self, vector: np.ndarray) -> np.ndarray:
        return vector / self.length(vector)

    def cosine(self, a: np.ndarray, b: np.ndarray) -> float:
        a, b = self.coordinates(a), self.coordinates(b)
        return float(a @ b / np.sqrt((a @ a) * (b @ b)))

    def dual(self, vector: np.ndarray) -> np.ndarray:
        """The plain vector whose product with any other is that one's inner product with `vector`."""
        own, result = self.coordinates(vector), np.zeros_like(vector)
        result[:-1].reshape(-1, 6)[:, :3] = own[:-1].reshape(-1, 3) / self._size
        result[-1] = own[-1] / self.scale - own[:-1] @ self._linear / self._size
        return result
