"""The one description of an outpatient clinic."""

import logging
import re
from collections.abc import Mapping
from os import PathLike
from typing import Any, Self

from pydantic import model_validator

from cliniccore.clinic import checks, template_rows
from cliniccore.clinic.calling import calling_at
from cliniccore.clinic.description import Booking, Description
from cliniccore.clinic.patients import PatientType
from cliniccore.clinic.rostering import with_roster
from cliniccore.clinic.staff import PHYSICIAN, Resource
from cliniccore.clinic.template import bookings, slots_in
from cliniccore.clock import DAY
from cliniccore.errors import InputError, unknown, whole_number
from cliniccore.files import FilePath
from cliniccore.settings import beside_settings
from cliniccore.wording import counted

_MEANT = {"doctors": "physicians", "rota": "roster", "staff": "resources", "rooms": "resources"}
_ONLY_THE_CLINICS = {"roster", *Description.model_fields} - {*PatientType.model_fields}
_WILD_CV = 3
_READING_OPTION = re.compile(r"\b(without|only|ignore_columns) = ")
_log = logging.getLogger(__name__)


class Clinic(Description):
    """One day of a clinic: its hours, its staff and rooms, and its types of patient.

    Attributes
    ----------
    opens, closes
        Clock times. A closing time that is not after opening is on the next day.
    physicians
        A number, or their names. Each has a list of their own, unless they are ``pooled``.
    cover
        A colleague sees the booked patients of a physician who is away.
    seen_early
        If false, a patient who comes early waits for their appointment before the first step.
    shifts, breaks
        Whoever has no shift is on duty all day. ``roster`` names a file that adds to both.
    physician_late
        How long after the start of their first shift each physician comes.
    calling
        Whom each resource calls next, by the resource's name.
    walk_ins
        The number expected in a day, in the mix of the booked types.
    template
        The template in use today: a file, a table, slots or a result.
    overtime_risk, give_up_limit
        What a search allows: the share of days that run over, and of patients who give up.
    days
        For a clinic that never closes: how many days in a row make one run.
    columns
        The headings in the clinic's template files.
    """

    def _sentence(self) -> str:
        return (
            f"A clinic that is open from {self.opens} to {self.closes}, with "
            f"{counted(len(self.types), 'type')} of patient."
        )

    def __init__(self, /, **values: Any) -> None:
        for said in values.keys() & _MEANT.keys():
            raise InputError(f"unknown setting {said!r}. Did you mean {_MEANT[said]!r}?")
        for kind in values["types"] if isinstance(values.get("types"), list) else ():
            for key in kind.keys() & _ONLY_THE_CLINICS if isinstance(kind, Mapping) else ():
                raise InputError(
                    f"{key} is a setting of the whole clinic. Move it above [[types]]."
                )
        if "roster" in values:
            roster, template = values.pop("roster"), values.pop("template", ())
            values |= with_roster(Description(**values), roster) | {"template": template}
        if not _is_inline(template := values.get("template", ())):
            values["template"] = _read(Clinic(**values | {"template": ()}), template)
        elif template_rows.needs_completing(template):
            clinic = Clinic(**values | {"template": ()})
            values["template"] = template_rows.completed(clinic, template)
        super().__init__(**values)

    @model_validator(mode="after")
    def _parts_agree(self) -> Self:
        checks.check(self)
        return self

    def replace(self, **changes: Any) -> Self:
        """A validated copy with some settings changed. A roster takes the place of any before."""
        if "roster" in changes:
            roster, template = changes.pop("roster"), changes.pop("template", self.template)
            settings = Description(**dict(self) | changes)
            changes |= with_roster(settings, roster, afresh=True) | {"template": template}
        return super().replace(**changes)

    def with_count(self, resource: str, count: int) -> Self:
        """A copy with more or fewer of a resource. Those added work its usual hours."""
        if resource not in self.counts:
            raise InputError(unknown("resource", resource, self.counts))
        names = self.names_of(resource)[: whole_number("count", count, 1)]
        changes: dict[str, Any] = {}
        for key in ("shifts", "breaks"):
            rows = getattr(self, key)
            changes[key] = [
                r for r in rows if r.resource != resource or self.members_of(r)[0] < count
            ]
        if resource != PHYSICIAN:
            changes["resources"] = [
                Resource(name=resource, count=count, names=r.names[:count])
                if r.name == resource
                else r
                for r in self.resources
            ]
        elif isinstance(self.physicians, tuple):
            added = (f"{PHYSICIAN} {n}" for n in range(len(names) + 1, count + 1))
            changes["physicians"] = [*names, *added]
        else:
            changes["physicians"] = count
        return self.replace(**changes)


def _is_inline(template: Any) -> bool:
    listed = isinstance(template, list | tuple)
    return listed and all(isinstance(row, Booking | Mapping) for row in template)


def _read(clinic: Clinic, template: Any) -> list[Booking]:
    options: dict[str, Any] = {}
    if isinstance(template, Mapping):
        options = dict(template)
        if (template := options.pop("file", None)) is None:
            raise InputError('template: give its file, like template = "today.csv".')
    if isinstance(template, str | PathLike):
        template = beside_settings(template)
    try:
        slots, notices = slots_in(clinic, template, has_flags=False, **options)
    except InputError as error:
        if not _READING_OPTION.search(str(error)):
            raise
        raise InputError(
            f"{error} The option goes beside the file's name, as in "
            'template = { file = "today.csv", ... }.'
        ) from None
    for notice in notices:
        _log.warning("%s", notice)
    return bookings(clinic, slots)


def read_clinic(path: FilePath) -> Clinic:
    """Read a clinic from a TOML file."""
    return Clinic.from_toml(path)


def remarks(clinic: Clinic) -> list[str]:
    """Readings of the file that a slip of the pen would also give."""
    found = [
        f"The type {kind.name} has no share and no walk-ins, so only a template can book it."
        for kind in clinic.types
        if not kind.share and kind.walk_ins_per_hour is None
    ]
    for kind in clinic.types:
        if any(s.result_delay for s in kind.steps) and not any(s.needs_results for s in kind.steps):
            found.append(f"{kind.name}: no step has needs_results, so result_delay delays nothing.")
        found += [
            f"{kind.name}, {step.name}: a cv of {step.duration.cv:g} is very high. For minutes, "
            "write sd."
            for step in kind.steps
            if (step.duration.cv or 0) >= _WILD_CV
        ]
    if clinic.opening + clinic.open_minutes > DAY:
        found.append(
            f"The clinic closes at {clinic.closes} on the next day, {clinic.open_minutes / 60:g} "
            "hours after it opens."
        )
    ranked = sorted(clinic.types, key=lambda kind: -kind.priority)
    by_priority = any(calling_at(clinic, name).by == "priority" for name in clinic.counts)
    if by_priority and ranked[0].priority != ranked[-1].priority:
        found.append(
            f"A higher priority is called sooner, so {ranked[0].name} goes first and "
            f"{ranked[-1].name} last."
        )
    return found


def refuse_doubts(clinic: Clinic) -> None:
    for problem in checks.doubts(clinic):
        raise InputError(problem)
