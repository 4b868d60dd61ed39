"""Splitting points into those to learn from and those held out."""

from collections.abc import Iterator

import numpy as np

MANY = 2500  # from this many points on, one held-out fifth measures an error well enough
_FEWEST_GROUPS = 4  # with fewer, nothing would be left to learn from inside a nested fold


def shuffled(rows: np.ndarray) -> np.ndarray:
    """`rows` in a random order that is always the same. Every later subset keeps it, so a slice is a sample."""
    return np.random.default_rng(0).permutation(rows)


def twins(points: np.ndarray, y: np.ndarray) -> np.ndarray:
    """A label for each column of `points`, shared by those that differ only in factors with no effect on `y`.

    A run that is held out while its twin is learned from would be predicted perfectly, and flatter the error.
    """
    known, labels, kept = np.flatnonzero(np.isfinite(y)), np.arange(len(y)), np.ones(len(points), bool)
    for factor in range(len(points)):
        kept[factor] = False
        if kept.any():
            _, first, group = np.unique(points[kept][:, known], axis=1, return_index=True, return_inverse=True)
            partners = known[first[group.ravel()]]
            if _FEWEST_GROUPS <= len(first) <= 0.75 * len(known) and np.allclose(
                y[known], y[partners], rtol=1e-8, atol=0
            ):
                labels[known] = partners
                continue
        kept[factor] = True
    return labels


def folds(
    rows: np.ndarray, count: int = 5, labels: np.ndarray | None = None
) -> Iterator[tuple[np.ndarray, np.ndarray]]:
    """Pairs (learn, held out) of shuffled `rows`. Rows with one label stay together; very few go one at a time."""
    _, first, group = np.unique(rows if labels is None else labels[rows], return_index=True, return_inverse=True)
    count = len(first) if len(first) <= 12 else count
    fold = np.argsort(np.argsort(first))[group] % count
    for k in range(1 if len(rows) >= MANY else count):
        yield rows[fold != k], rows[fold == k]
