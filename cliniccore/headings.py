"""What a table's columns are called for a reader, and what they mean.

Columns keep their short names in DataFrames and worksheets, since programs read those.
"""

from collections.abc import Iterable, Mapping
from typing import NamedTuple, TypeAlias

HALF_WIDTH = (
    "A figure from simulated days is not exact. The number after \u00b1 is its margin of error, at "
    "95% confidence."
)


class Heading(NamedTuple):
    """``meaning`` is for a term that ``words`` do not explain by themselves."""

    words: str
    meaning: str = ""


Headings: TypeAlias = Mapping[str, Heading]

SHARED: Headings = {
    "wait": Heading("Mean wait (minutes)"),
    "wait_p90": Heading("Long wait (minutes)", "Nine patients in ten wait no longer than this."),
    "overtime": Heading(
        "Overtime (minutes)", "Work after closing, averaged over all days, whether late or not."
    ),
    "overtime_risk": Heading("Days that run late", "The share on which work goes on past closing."),
    "utilisation": Heading("Busy", "The share of the time on duty that is spent with patients."),
    "gave_up_share": Heading("Give up", "The share of patients who leave before they finish."),
    "no_show": Heading("Did not come"),
}


def heading_of(column: str, headings: Headings) -> Heading:
    """A column that is not known, such as one of the user's own, keeps its name."""
    words = column.replace("_", " ")
    return headings.get(column) or Heading(words[:1].upper() + words[1:])


def column_guide(columns: Iterable[str], headings: Headings) -> list[str]:
    """A line for each column of a workbook whose name needs explaining."""
    names = [*dict.fromkeys(map(str, columns))]
    lines = [f"{name}: {'. '.join(headings[name]).strip()}" for name in names if name in headings]
    if any(name.endswith("half_width") for name in names):
        lines.append("half_width: The margin of error of the column before, at 95% confidence.")
    return lines
