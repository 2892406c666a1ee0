"""The patients who wait for treatment, and reading them from a table."""

from __future__ import annotations

import datetime as dt
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, fields
from os import PathLike
from typing import TYPE_CHECKING, Any, TypeAlias

from cliniccore.errors import InputError, listing, real_number, shown, whole_number
from cliniccore.tables import ReadOptions, Source, read_table

if TYPE_CHECKING:
    import pandas as pd

MAX_PATIENTS = 200_000
MAX_MINUTES = 1_000_000
MAX_DAYS_WAITED = 20_000
_UNSUPPORTED = ("earliest", "due", "priority")  # refused, because ignoring them would mislead
_DURATIONS = ("infusion_minutes", "setup_minutes", "finish_minutes")


@dataclass(frozen=True)
class Patient:
    """One treatment to book. Set-up and finishing (pi 1 and pi 3) default to one slot each.

    ``requested`` is a date, or a day number counted back from the plan's start: -1 is the eve.
    """

    patient: str
    infusion_minutes: float
    setup_minutes: float | None = None
    finish_minutes: float | None = None
    treatment: str | None = None
    requested: dt.date | int | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.patient, str) or not self.patient.strip():
            raise InputError(f"patient is {shown(self.patient)}; give an identifier as text.")
        for name in _DURATIONS:
            if name == "infusion_minutes" or getattr(self, name) is not None:
                self._set(name, real_number(name, getattr(self, name), 0, MAX_MINUTES))
        if self.infusion_minutes == self.setup_minutes == self.finish_minutes == 0:
            raise InputError("all three durations are 0; give the treatment a length.")
        if isinstance(self.requested, dt.datetime):
            self._set("requested", self.requested.date())
        elif not isinstance(self.requested, dt.date | None):
            self._set("requested", whole_number("requested", self.requested, -MAX_DAYS_WAITED, 0))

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

        frame = pd.DataFrame(map(vars, self.patients), columns=[f.name for f in fields(Patient)])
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
    table = read_table(source, names[:2], [*names[2:], *_UNSUPPORTED], ReadOptions(**options))
    for column in _UNSUPPORTED:
        for index, text in enumerate(table.texts(column)):
            if text is not None:
                problem = "no method can honour this column. Remove it to plan without it."
                raise table.error(index, column, problem)
    _check_size(len(table), table.name)
    columns: dict[str, list[Any]] = {name: table.numbers(name) for name in _DURATIONS}
    columns["patient"] = table.filled("patient", table.texts("patient"))
    table.filled("infusion_minutes", columns["infusion_minutes"])
    columns["treatment"] = table.texts("treatment")
    columns["requested"] = table.days("requested")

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

    meanings = dict.fromkeys(_DURATIONS[1:], "one slot") | {"requested": "no wait so far"}
    for column, meaning in meanings.items():
        blank = [row for row, v in zip(table.rows, columns[column], strict=True) if v is None]
        if column in table and blank:
            table.notices.append(
                f"{table.name}: {column} is empty in row {listing(blank)}; taken as {meaning}."
            )
    return Waitlist(tuple(patients), tuple(table.notices))


def as_waitlist(source: WaitlistLike) -> Waitlist:
    if isinstance(source, Waitlist):
        return source
    if isinstance(source, str | PathLike) or hasattr(source, "columns"):
        return read_waitlist(source)
    return Waitlist(tuple(source))
