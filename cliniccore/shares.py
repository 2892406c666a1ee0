"""Whole numbers in given proportions."""

from collections.abc import Sequence

import numpy as np


def apportion(total: int, weights: Sequence[float]) -> list[int]:
    """Split a total by the largest remainders, so each part is its share rounded up or down."""
    exact = total * np.asarray(weights, float) / sum(weights)
    counts = np.floor(exact + 1e-9).astype(int)
    counts[np.argsort(counts - exact, kind="stable")[: total - counts.sum()]] += 1
    return counts.tolist()


def interleave(counts: Sequence[int]) -> list[int]:
    """A sequence with ``counts[k]`` of each k, each spread as evenly as it can be."""
    places = [((j + 0.5) / count, k) for k, count in enumerate(counts) for j in range(count)]
    return [k for _, k in sorted(places)]
