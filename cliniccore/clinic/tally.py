"""Adding up a clinic's measures over simulated days, with their intervals."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np

from cliniccore.jit import Floats
from cliniccore.statistics import Estimate, Moments, allow_for_rare_cases, percentile_estimate

Ratios = dict[Hashable, tuple[Floats, Floats]]
"""For each measure, each day's total and count. The measure is the ratio of their sums."""

_TAIL = 0.9  # the share of values that lie below the percentile that is reported


class Observed(NamedTuple):
    """Single values, each with its day."""

    session: Any
    values: Floats


@dataclass
class Tally:
    """One scenario's measures, each paired with the same measure of a baseline."""

    moments: dict[Hashable, Moments] = field(default_factory=dict)
    observed: dict[Hashable, list[Observed]] = field(default_factory=dict)

    @classmethod
    def of(cls, own: Ratios, baseline: Ratios, observed: Mapping[Hashable, Observed]) -> "Tally":
        moments = {key: Moments.of([*pair, *baseline.get(key, pair)]) for key, pair in own.items()}
        return cls(moments, {key: [values] for key, values in observed.items()})

    def add(self, other: "Tally") -> None:
        for key, moments in other.moments.items():
            self.moments[key] = self.moments[key] + moments if key in self.moments else moments
        for key, values in other.observed.items():
            self.observed.setdefault(key, []).extend(values)

    def has(self, key: Hashable) -> bool:
        return key in self.moments and bool(self.moments[key].mean[1])

    def mean(self, key: Hashable) -> Estimate:
        """Estimate a measure. It is 0 if nothing was counted."""
        return self.moments[key].amount(0, per=1)

    def share(self, key: Hashable) -> Estimate:
        """Estimate a measure that is a share of days or of patients."""
        return self.moments[key].frequency(0, per=1)

    def change(self, key: Hashable) -> Estimate:
        """Estimate the measure less the baseline's."""
        moments, signs = self.moments[key], np.array([1, -1])
        totals, counts = moments.mean[::2], np.where(moments.mean[1::2], moments.mean[1::2], np.inf)
        slopes = signs / counts
        gradient = np.column_stack([slopes, -slopes * totals / counts]).ravel()
        return Estimate(float(signs @ (totals / counts)), moments.half_width(gradient))

    def change_of_share(self, key: Hashable) -> Estimate:
        """Estimate a `share` less the baseline's."""
        return allow_for_rare_cases(self.change(key), self.moments[key].one_case(per=1))

    def tail(self, key: Hashable) -> Estimate:
        """Estimate the 90th percentile."""
        sessions, values = map(np.concatenate, zip(*self.observed[key], strict=True))
        return percentile_estimate(values, sessions, _TAIL)
