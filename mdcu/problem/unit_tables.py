"""Reading the tables that a unit's settings name: its roster and its regimens."""

from collections.abc import Callable, Mapping
from os import PathLike
from typing import Any

from cliniccore.errors import InputError
from cliniccore.roster.shifts import Shift
from cliniccore.settings import beside_settings
from mdcu.problem.roster import read_roster


def names_a_table(given: Any) -> bool:
    return isinstance(given, str | PathLike | Mapping) or hasattr(given, "columns")


def read_named_table(key: str, given: Any, read: Callable[..., Any], **defaults: Any) -> Any:
    """``given`` is a file or a DataFrame, alone or as the ``file`` among reading options."""
    options = defaults | (dict(given) if isinstance(given, Mapping) else {"file": given})
    if "file" not in options:
        raise InputError(f'{key}: give its file, like {key} = "{key}.csv".')
    if "source" in options:
        raise InputError(f"{key}: unknown setting 'source'. Remove it.")
    file = options.pop("file")
    return read(file if hasattr(file, "columns") else beside_settings(str(file)), **options)


def shifts_in(roster: Any, start_date: Any) -> tuple[Shift, ...]:
    if names_a_table(roster):
        return tuple(read_named_table("roster", roster, read_roster, start_date=start_date))
    if not isinstance(roster, list | tuple):
        raise InputError("roster: give a file, a DataFrame or a list of shifts.")
    shifts = []
    for number, row in enumerate(roster, start=1):
        try:
            shifts.append(Shift(**row) if isinstance(row, Mapping) else row)
        except InputError as error:
            raise InputError(f"roster.#{number}: {error}") from None
        if not isinstance(shifts[-1], Shift):
            raise InputError(f"roster.#{number}: this is no shift. Give it a nurse and times.")
    return tuple(shifts)
