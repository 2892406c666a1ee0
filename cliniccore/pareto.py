"""Pareto fronts of points whose every coordinate is minimised."""

import moocore
import numpy as np
from numpy.typing import ArrayLike, NDArray


def non_dominated(points: ArrayLike) -> NDArray[np.bool_]:
    """Which points are on the front; of equal ones, the first."""
    return moocore.is_nondominated(np.asarray(points, float))


def ranks(points: ArrayLike) -> NDArray[np.int64]:
    """Each point's front, the best lowest."""
    return np.asarray(moocore.pareto_rank(np.asarray(points, float)), np.int64)


def crowding_distances(points: ArrayLike) -> NDArray[np.float64]:
    """How far apart each point's neighbours on a front are, relative to its extent."""
    table = np.asarray(points, float)
    distances = np.zeros(len(table))
    for column in table.T:
        order = np.argsort(column, kind="stable")
        if extent := np.ptp(column):
            distances[order[1:-1]] += (column[order[2:]] - column[order[:-2]]) / extent
        distances[order[[0, -1]]] = np.inf
    return distances
