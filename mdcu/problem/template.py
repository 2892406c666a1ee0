"""A week's template: the slots that a records system offers, and the rules for taking them."""

import logging
from collections.abc import Mapping
from os import PathLike
from typing import Annotated, Any, TypeAlias

from pydantic import Field

from cliniccore.clock import DAY, ClockTime, format_clock
from cliniccore.days import MAX_DAYS, WEEKDAYS, Weekday, weekdays
from cliniccore.errors import InputError
from cliniccore.settings import Settings, Whole
from cliniccore.tables import ReadOptions, Source, Table, strict
from cliniccore.tables.counts import COUNT_DOUBT, COUNT_HEADINGS, disown_unless_counts, read_counts
from cliniccore.tables.filters import for_another_table
from cliniccore.tables.headings import Wanted
from cliniccore.tables.reader import read_wanted, unused
from cliniccore.tables.row_statuses import (
    BOOKABLE,
    CURRENT,
    NOT_BOOKABLE,
    TOOK_PLACE,
    WITHDRAWN,
    Statuses,
)
from mdcu.problem.visit_columns import LENGTH
from mdcu.problem.visit_rules import yes_or_no

MAX_SLOTS = 20_000
# The most slots that one row may stand for.
_MOST_IN_A_ROW = 1_000
RULES = ("urgent_days", "release_days", "share_days")
_Days = Annotated[Whole, Field(ge=0, le=MAX_DAYS)]
_WANTED = Wanted(
    ["time", "minutes"],
    ["weekday", "count", "reserved", *RULES],
    {
        "time": [r"(slot )?start( time)?|slot time"],
        "minutes": [rf"(slot )?{LENGTH}"],
        "weekday": [r"days?|day of (the )?week"],
        "count": [r"(number|no) of slots|slots|starts|number", COUNT_HEADINGS],
        "reserved": [r"reserve|(for )?(add ons?|urgent)( only)?|held"],
    },
)
_STATUSES = Statuses(
    f"blocked|{WITHDRAWN}",
    standing=f"{CURRENT}|{TOOK_PLACE}|{BOOKABLE}",
    gone_as_a_status=NOT_BOOKABLE,
)
_log = logging.getLogger(__name__)


class Slot(Settings):
    """Room for one visit of up to ``minutes`` in all. Without a ``weekday``, it is on every day."""

    weekday: Weekday | None = None
    time: ClockTime
    minutes: Annotated[Whole, Field(ge=1, le=DAY)]
    reserved: bool = False


class Template(Settings):
    """Slots, and three rules for booking into them.

    An add-on is a referral that is due within ``urgent_days``. A ``reserved`` slot is for add-ons
    until ``release_days`` before its day. A treatment takes a slot of its own size; it may take a
    longer one from ``share_days`` before the day, or if it would otherwise be late. What it leaves
    of that slot can be booked again. All three count working days.
    """

    slots: Annotated[tuple[Slot, ...], Field(min_length=1, max_length=MAX_SLOTS, repr=False)]
    urgent_days: _Days = 3
    release_days: _Days = 1
    share_days: _Days = 2


TemplateLike: TypeAlias = "Template | Source | Any"


def read_template(source: Source, **options: Any) -> Template:
    """Read slots, each with a ``time`` and ``minutes``, and perhaps a ``weekday`` and ``count``.

    ``reserved`` and the rules of a `Template` may be columns too.
    ``options`` are those of `ReadOptions`.
    """
    table, slots = (
        read_wanted(source, _WANTED, ReadOptions(**options), most_rows=MAX_SLOTS),
        list[Slot](),
    )
    disown_unless_counts(table)
    strict.ask_about(table, _WANTED, [COUNT_DOUBT], _STATUSES)
    # Without weekdays each row would be on every day; with them, on that day of every week.
    spans = r"week( no| number)?" if "weekday" in table else r"week( no| number)?|(\w+ )?date"
    strict.refuse_several_days(table, _WANTED, spans, "one day, or one week by weekday")
    with strict.all_faults(table, _WANTED) as faults:
        times = table.filled("time", table.timed("time", whole_hours=True))
        minutes = table.filled("minutes", strict.minutes(table, "minutes"))
        days = strict.checked(table, "weekday", table.texts("weekday"), weekdays)
        counts = read_counts(table, _MOST_IN_A_ROW)
        reserved = strict.checked(
            table, "reserved", table.texts("reserved"), lambda cell: yes_or_no("reserved", cell)
        )
        rules = {name: _rule(table, name) for name in RULES}
        for k, row in enumerate(table.rows):
            if row not in faults.rows and len(slots) <= MAX_SLOTS:
                with faults.in_row(row):
                    own: dict[str, Any] = {
                        "time": format_clock(times[k][1], seconds=True),
                        "minutes": minutes[k],
                    }
                    for day in days[k] or [None]:
                        slots += [Slot(weekday=day, reserved=bool(reserved[k]), **own)] * counts[k]
    if not 0 < len(slots) <= MAX_SLOTS:
        raise InputError(f"{table.name}: a template needs from 1 to {MAX_SLOTS:,} slots.")
    for notice in (*table.notices, *unused(table, _WANTED)):
        _log.warning("%s", notice)
    return Template(
        slots=tuple(slots), **{name: days for name, days in rules.items() if days is not None}
    )


def read_beside_a_history(source: Source, reading: Mapping[str, object]) -> Template:
    """Read a template, using those of a history's reading options that can also be meant for it."""
    try:
        return read_template(source, **for_another_table(reading, _WANTED))
    except InputError as error:
        if "--column" not in str(error) and "--only" not in str(error):
            raise
        raise InputError(
            f"{error} Here --column and --only are for the history, so change the template's file."
        ) from None


def _rule(table: Table, name: str) -> int | None:
    given = [(k, days) for k, days in enumerate(table.whole_numbers(name)) if days is not None]
    for k in (k for k, days in given if days != given[0][1]):
        strict.fault(
            table,
            k,
            name,
            f"the whole template has one value, and an earlier row says {given[0][1]}.",
        )
    return given[0][1] if given else None


def as_template(source: TemplateLike) -> Template:
    if isinstance(source, str | PathLike) or hasattr(source, "columns"):
        return read_template(source)
    template = getattr(source, "template", source)
    if not isinstance(template, Template):
        raise InputError(
            "a template is a file, a DataFrame, a Template, or what week_template gives."
        )
    return template


def slots_on(template: Template, weekday: int) -> list[Slot]:
    """Monday is 0."""
    return [slot for slot in template.slots if slot.weekday in (None, WEEKDAYS[weekday])]
