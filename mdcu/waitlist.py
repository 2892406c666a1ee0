"""The patients who wait for treatment, and reading them from a table."""

from __future__ import annotations

import datetime as dt
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields
from os import PathLike
from typing import TYPE_CHECKING, Any, TypeAlias, cast

from cliniccore.errors import InputError, listing, real_number, shown, unknown, whole_number
from cliniccore.tables import ReadOptions, Source, read_table
from cliniccore.wording import counted
from mdcu.days import MAX_DAYS
from mdcu.roster import skill_names

if TYPE_CHECKING:
    import pandas as pd

MAX_PATIENTS = 200_000
MAX_MINUTES = 1_000_000
MAX_DAYS_WAITED = 20_000
MAX_PRIORITY = 10_000
_PLACES = {"bed": "bed", "chair": "chair", "any": None, "either": None}
_DURATIONS = ("infusion_minutes", "setup_minutes", "finish_minutes")


@dataclass(frozen=True)
class Patient:
    """One treatment to book. Set-up and finishing (pi 1 and pi 3) default to one slot each.

    ``requested`` is a date, or a day number counted back from the plan's start: -1 is the eve.
    ``earliest`` and ``due`` are dates or day numbers, and bound the day of the first visit.
    ``priority`` is a weight: higher counts for more. ``place`` is ``bed``, ``chair`` or None for
    either. A course has ``visits`` that are ``gap_days`` apart: one number, or one for each gap.
    """

    patient: str
    infusion_minutes: float
    setup_minutes: float | None = None
    finish_minutes: float | None = None
    treatment: str | None = None
    requested: dt.date | int | None = None
    earliest: dt.date | int | None = None
    due: dt.date | int | None = None
    priority: float | None = None
    place: str | None = None
    skills: Sequence[str] = ()
    visits: int = 1
    gap_days: Sequence[int] | int = ()

    def __post_init__(self) -> None:
        if not isinstance(self.patient, str) or not self.patient.strip():
            raise InputError(f"patient is {shown(self.patient)}; give an identifier as text.")
        for name in _DURATIONS:
            if name == "infusion_minutes" or getattr(self, name) is not None:
                self._set(name, real_number(name, getattr(self, name), 0, MAX_MINUTES))
        if self.infusion_minutes == self.setup_minutes == self.finish_minutes == 0:
            raise InputError("all three durations are 0; give the treatment a length.")
        self._check_days()
        self._check_course()
        if self.priority is not None:
            self._set("priority", real_number("priority", self.priority, 0, MAX_PRIORITY))
        if self.place is not None:
            if str(self.place).casefold() not in _PLACES:
                raise InputError(unknown("place", self.place, _PLACES))
            self._set("place", _PLACES[self.place.casefold()])
        self._set("skills", skill_names(self.skills) if self.skills else ())

    def _check_days(self) -> None:
        for name, latest in (
            ("requested", 0),
            ("earliest", MAX_DAYS_WAITED),
            ("due", MAX_DAYS_WAITED),
        ):
            day = getattr(self, name)
            if isinstance(day, dt.datetime):
                self._set(name, day.date())
            elif not isinstance(day, dt.date | None):
                self._set(name, whole_number(name, day, -MAX_DAYS_WAITED, latest))
        first, due = cast(tuple[Any, Any], (self.earliest, self.due))
        if first is not None and type(first) is type(due) and first > due:
            raise InputError(f"earliest ({first}) is after due ({self.due}). Correct one of them.")

    def _check_course(self) -> None:
        self._set("visits", whole_number("visits", self.visits, 1, MAX_DAYS))
        given = self.gap_days if isinstance(self.gap_days, list | tuple) else [self.gap_days]
        gaps = tuple(whole_number("gap_days", gap, 1, MAX_DAYS) for gap in given)
        if len(gaps) == 1 and self.visits > 1:
            gaps *= self.visits - 1
        if len(gaps) != self.visits - 1:
            raise InputError(
                f"visits is {self.visits}, and gap_days has {counted(len(gaps), 'number')}. Give "
                "a course its visits, and one gap or one for each interval between them."
            )
        self._set("gap_days", gaps)

    @property
    def gaps(self) -> tuple[int, ...]:
        """The days from each visit to the next."""
        return cast(tuple[int, ...], self.gap_days)

    def _set(self, name: str, value: object) -> None:
        object.__setattr__(self, name, value)


@dataclass(frozen=True, repr=False)
class Waitlist:
    """Patients in list order, with any notices from reading them."""

    patients: tuple[Patient, ...] = ()
    notices: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "patients", tuple(self.patients))
        if not all(isinstance(patient, Patient) for patient in self.patients):
            raise InputError("a waiting list holds mdcu.Patient objects; or pass a DataFrame.")
        _check_size(len(self.patients), "the waiting list")
        repeated = [n for n, k in Counter(p.patient for p in self.patients).items() if k > 1]
        if repeated:
            raise InputError(f"listed twice: {listing(repeated)}. Give each its own identifier.")

    def __len__(self) -> int:
        return len(self.patients)

    def __repr__(self) -> str:
        return f"<Waitlist: {len(self)} patients>"

    def to_frame(self) -> pd.DataFrame:
        """One row per patient, in the form that `read_waitlist` reads."""
        import pandas as pd

        rows = [
            vars(p)
            | {
                "skills": "; ".join(p.skills) or None,
                "visits": p.visits if p.gaps else None,
                "gap_days": " ".join(map(str, p.gaps)) or None,
            }
            for p in self.patients
        ]
        frame = pd.DataFrame(rows, columns=[f.name for f in fields(Patient)])
        empty = [name for name in frame.columns[2:] if frame[name].isna().all()]
        return frame.drop(columns=empty)


WaitlistLike: TypeAlias = "Waitlist | Iterable[Patient] | Source"


def _check_size(count: int, name: str) -> None:
    if count > MAX_PATIENTS:
        raise InputError(f"{name} has {count:,} patients; the limit is {MAX_PATIENTS:,}. Split it.")


def read_waitlist(source: Source, **options: Any) -> Waitlist:
    """Read a waiting list from CSV, Excel or a DataFrame.

    ``options`` settle an ambiguous file: ``sheet``, ``encoding``, ``decimal``, ``date_order``.
    """
    names = [field.name for field in fields(Patient)]
    table = read_table(source, names[:2], names[2:], ReadOptions(**options))
    _check_size(len(table), table.name)
    columns: dict[str, list[Any]] = {
        name: table.numbers(name) for name in (*_DURATIONS, "priority")
    }
    columns["patient"] = table.filled("patient", table.texts("patient"))
    table.filled("infusion_minutes", columns["infusion_minutes"])
    columns |= {name: table.texts(name) for name in ("treatment", "place", "skills")}
    columns |= {name: table.days(name) for name in ("requested", "earliest", "due")}
    columns["visits"] = [1 if n is None else n for n in table.whole_numbers("visits")]
    columns["gap_days"] = [_gaps(text) for text in table.texts("gap_days")]

    first_row: dict[str, int] = {}
    patients = []
    for index, (row, name) in enumerate(zip(table.rows, columns["patient"], strict=True)):
        if first_row.setdefault(name, row) != row:
            problem = f"{shown(name)} is also in row {first_row[name]}. Remove or rename one."
            raise table.error(index, "patient", problem)
        try:
            patients.append(Patient(**{key: values[index] for key, values in columns.items()}))
        except InputError as error:
            raise InputError(f"{table.name}, row {row}: {error}") from None

    meanings = dict.fromkeys(_DURATIONS[1:], "one slot") | {
        "requested": "no wait so far",
        "priority": "1",
    }
    for column, meaning in meanings.items():
        blank = [row for row, v in zip(table.rows, columns[column], strict=True) if v is None]
        if column in table and blank:
            table.notices.append(
                f"{table.name}: {column} is empty in row {listing(blank)}; taken as {meaning}."
            )
    return Waitlist(tuple(patients), tuple(table.notices))


def _gaps(text: str | None) -> list[int | str]:
    """Gaps such as ``7`` or ``1 1 5``. What is no whole number is left for `Patient` to refuse."""
    parts = re.split(r"[;/\s]+|,\s+", re.sub(r"^(\d+)[.,]0+$", r"\1", text)) if text else []
    return [int(part) if re.fullmatch(r"\d{1,9}", part) else part for part in parts]


def as_waitlist(source: WaitlistLike) -> Waitlist:
    if isinstance(source, Waitlist):
        return source
    if isinstance(source, str | PathLike) or hasattr(source, "columns"):
        return read_waitlist(source)
    return Waitlist(tuple(source))
