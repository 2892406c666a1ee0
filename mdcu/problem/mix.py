"""A demand mix: treatments, each with its share of the visits."""

from collections.abc import Mapping
from dataclasses import fields
from os import PathLike
from typing import Any, NamedTuple, TypeAlias

from cliniccore.errors import InputError, real_number
from cliniccore.tables import ReadOptions, Source, strict
from cliniccore.tables.headings import Wanted
from cliniccore.tables.options import with_saved_columns
from cliniccore.tables.reader import unused
from mdcu.problem.courses import Visit, course_of
from mdcu.problem.unit import Unit
from mdcu.problem.visit_rules import DURATIONS
from mdcu.problem.waitlist import Patient
from mdcu.problem.waitlist_reader import (
    PAST_STATUSES,
    USUAL,
    WaitlistLike,
    as_waitlist,
    by_length_or_regimen,
    lengths_filled,
    refuse_unreadable,
    rules_or_labels,
)

_TEXTS = ("place", "skills")
_OF_A_WAITING_LIST = [field.name for field in fields(Patient) if field.name != "details"]
_WANTED = Wanted(
    DURATIONS[:1], ["share", *(name for name in _OF_A_WAITING_LIST if name != DURATIONS[0])], USUAL
)


class Mix(NamedTuple):
    treatments: list[tuple[Patient, float]]
    notices: tuple[str, ...] = ()
    unreadable: tuple[tuple[str, str], ...] = ()


MixLike: TypeAlias = "Mix | Mapping[float, float] | WaitlistLike"


def read_mix(source: Source, **options: Any) -> Mix:
    """Read treatments with a ``share`` each, or a waiting list, whose every visit counts once."""
    table = by_length_or_regimen(source, _WANTED, ReadOptions(**options))
    strict.ask_about(table, _WANTED, [], PAST_STATUSES)
    treatments, (labels, unreadable) = [], rules_or_labels(table)
    with strict.all_faults(table, _WANTED) as faults:
        columns: dict[str, list[Any]] = {name: strict.minutes(table, name) for name in DURATIONS}
        columns |= {name: table.texts(name) for name in _TEXTS} | labels
        lengths_filled(table, columns["infusion_minutes"])
        shares = [1.0] * len(table)
        if "share" in table:
            shares = table.filled("share", table.shares("share"))
        for index, visits in enumerate(table.whole_numbers("visits")):
            if table.rows[index] not in faults.rows:
                with faults.in_row(table.rows[index]):
                    patient = Patient("any", **{n: cells[index] for n, cells in columns.items()})
                    share = real_number("share", shares[index] * (visits or 1), 0)
                    treatments.append((patient, share))
    return Mix(treatments, (*table.notices, *unused(table, _WANTED)), tuple(unreadable.items()))


def as_mix(source: MixLike, unit: Unit) -> tuple[list[tuple[Visit, float]], tuple[str, ...]]:
    """Each visit with its share, and the notices. A course's visits each have its share."""
    if isinstance(source, Mix):
        mix = source
    elif isinstance(source, str | PathLike) or hasattr(source, "columns"):
        mix = read_mix(source, **with_saved_columns(unit, {}))
    elif isinstance(source, Mapping):
        mix = Mix([(Patient("any", m), real_number("share", s, 0)) for m, s in source.items()])
    else:
        listed = as_waitlist(source, unit)
        mix = Mix([(patient, 1) for patient in listed.patients], listed.notices)
    refuse_unreadable(mix.unreadable, unit)
    wanted = [(v, share) for p, share in mix.treatments if share > 0 for v in course_of(p, unit)]
    if not wanted:
        raise InputError("the mix is empty. Give at least one treatment a share above 0.")
    return wanted, mix.notices
