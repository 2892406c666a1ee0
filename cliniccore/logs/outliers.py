"""Durations that are far from the rest."""

import numpy as np

from cliniccore.logs.problems import Floats, Mask

_LEAST_QUARTILE_RATIO = 1.5  # for logs that are rounded to a few values
_FEW, _LEAST_RATIO_OF_FEW = 5, 2
_FAR = 3  # interquartile ranges


def fences(minutes: Floats) -> tuple[float, float]:
    """Tukey's far fences on the log scale, where durations are even. Some must be above 0."""
    minutes = minutes[minutes > 0]
    if 2 < len(minutes) < _FEW:  # a quartile must not lean on the very value that is in doubt
        lower, upper = np.sort(minutes)[[1, -2]]
        reach = max(upper / lower, _LEAST_RATIO_OF_FEW) ** _FAR
    else:
        lower, upper = np.quantile(minutes, [0.25, 0.75])
        reach = max(upper / lower, _LEAST_QUARTILE_RATIO) ** _FAR
    return lower / reach, upper * reach


def outlying(minutes: Floats) -> Mask:
    if not (minutes > 0).any():
        return np.zeros(len(minutes), bool)
    least, most = fences(minutes)
    return (minutes < least) | (minutes > most)
