"""A log that has been read: which visits count, and which rows deserve a look."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from cliniccore.logs.problems import UNUSABLE, Codes, Floats, Ints, Mask, Problem
from cliniccore.logs.statuses import Status
from cliniccore.tables.grids import as_text
from cliniccore.tables.packed import distinct, taken
from cliniccore.wording import counted, rows_named

LARGE_SHARE = 0.1  # of the visits; if more have no usable time, the user is told that first


@dataclass(frozen=True, repr=False)
class Log:
    """Arrays with an entry for each visit. ``rows`` are numbered as the user sees them.

    ``minutes`` is NaN where a visit has no length at all; trust it only where it is ``usable``.
    ``statuses`` is None if the log has none. ``classes`` gives the indices of each one's visits.
    ``partners`` is a visit's second row, or 0, in a log with a row for each start and each end.
    """

    name: str
    rows: Ints
    partners: Ints
    minutes: Floats
    problems: Codes
    usable: Mask
    outliers: Mask
    statuses: Codes | None
    classes: dict[str, Ints]
    drop_outliers: bool
    read_as: tuple[str, ...]  # notices of how the file was understood
    cells: tuple[
        tuple[Sequence[Any], Ints], ...
    ]  # each column that was read, and each visit's index

    @cached_property
    def used(self) -> Mask:
        """The visits whose minutes a distribution should be made from."""
        return self.usable & ~(self.outliers & self.drop_outliers)

    @cached_property
    def unusable(self) -> Mask:
        """The visits that took place, as far as is known, but have no usable time."""
        return self.problems >= min(UNUSABLE)

    def count(self, status: Status, visits: Any = slice(None)) -> int:
        """Without statuses, every visit was attended."""
        if self.statuses is None:
            return len(self.rows[visits]) * (status == Status.ATTENDED)
        return int((self.statuses[visits] == status).sum())

    def held(self, visits: Ints) -> list[str]:
        """What each of these visits' cells say, for the user to see what is wrong."""
        columns = []
        for cells, indices in self.cells:
            codes, values = distinct(taken(cells, indices[visits]))
            texts = ["(blank)" if value is None else as_text(value)[:80] for value in values]
            columns.append(np.where(indices[visits] < 0, "", np.array(texts, object)[codes]))
        return [" | ".join(filter(None, texts)) for texts in zip(*columns, strict=True)]

    @cached_property
    def notices(self) -> tuple[str, ...]:
        """How the log was read and what was left out, beginning with any grave doubt."""
        lost = int(self.unusable.sum())
        caution = caution_for(lost, lost + int(self.usable.sum()))
        first = [f"{self.name}: {caution}"] if caution else []
        return (*first, *self.read_as, *self._flag_notices())

    def _flag_notices(self) -> Iterator[str]:
        for problem in map(Problem, np.flatnonzero(np.bincount(self.problems))[::-1].tolist()):
            if problem > Problem.OUTLIER:
                rows = self.rows[self.problems == problem].tolist()
                figure = "no-show rate" if problem == Problem.UNKNOWN_STATUS else "durations"
                where = rows_named(rows, 5)
                yield f"{problem.words.capitalize()}: {where}. Left out of the {figure}."
        typical, everything = self.minutes[self.usable & ~self.outliers], self.minutes[self.usable]
        if self.outliers.any() and len(typical):
            rows = self.rows[self.outliers].tolist()
            fate = "They are in the fit; drop_outliers leaves them out."
            yield (
                f"Outliers, far from the rest: {rows_named(rows, 5)}. They take the "
                f"CV from {cv_of(typical):.2f} to {cv_of(everything):.2f}, and the mean from "
                f"{typical.mean():.2f} to {everything.mean():.2f} minutes. "
                + ("They are left out of the fit." if self.drop_outliers else fate)
            )


def caution_for(lost: int, visits: int) -> str:
    """A warning if a large share of the visits have no usable time, or else nothing."""
    if lost <= LARGE_SHARE * visits:
        return ""
    return (
        f"{lost:,} of {counted(visits, 'visit')} ({lost / visits:.0%}) "
        f"{'has' if lost == 1 else 'have'} no usable time, so the rest may not be typical."
    )


def cv_of(minutes: Floats) -> float:
    """The coefficient of variation: the standard deviation over the mean."""
    return float(minutes.std(ddof=1) / minutes.mean()) if len(minutes) > 1 else 0.0
