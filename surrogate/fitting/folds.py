"""Splitting points into those to learn from and those held out."""

from collections.abc import Iterator

import numpy as np

MANY = 2500  # from this many points on, one held-out fifth measures an error well enough


def shuffled(rows: np.ndarray) -> np.ndarray:
    """`rows` in a random order that is always the same. Every later subset keeps it, so a slice is a sample."""
    return np.random.default_rng(0).permutation(rows)


def folds(rows: np.ndarray, count: int = 5) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Pairs (learn, held out) of shuffled `rows`. Very few rows are held out one at a time."""
    count = len(rows) if len(rows) <= 12 else count
    fold = np.arange(len(rows)) % count
    for k in range(1 if len(rows) >= MANY else count):
        yield rows[fold != k], rows[fold == k]
