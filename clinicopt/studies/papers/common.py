"""Summaries that the studies share."""

from typing import Any

from cliniccore.statistics import as_columns, mean_estimate


def estimated(name: str, values: Any) -> dict[str, float | None]:
    """A mean and its 95% half-width, as two columns. One value has no interval."""
    if len(values) < 2:
        return {name: float(next(iter(values))), f"{name}_half_width": None}
    return as_columns({name: mean_estimate(values)})
