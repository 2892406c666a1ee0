"""Finding the rows of a list, template or roster that say they no longer hold.

The words include FHIR's statuses of a request, an appointment, an encounter and a slot. Each
pattern is for the `words` of a cell or a heading.
"""

import re
from collections.abc import Iterable
from typing import NamedTuple

from cliniccore.errors import listing
from cliniccore.tables.grids import as_text
from cliniccore.tables.headings import Wanted, key, words
from cliniccore.tables.options import ReadOptions

# These mean the same under any heading.
WITHDRAWN = (
    r"(removed|cancell?ed|deleted|withdrawn|revoked|discontinued|suspended|on ?hold)( \w+)?"
    r"|entered ?in ?error"
)
# These can mean something else under another heading, as in "Steroids: stopped".
_WITHDRAWN_AS_A_STATUS = (
    r"(?!not )(\w+ )?(removed|cancell?ed|deleted|withdrawn|revoked|discontinued|suspended|on ?hold"
    r"|stopped|inactive|retired|obsolete|archived|superseded|void(ed)?|rejected|declined)( .*)?"
)
# A row with one of these statuses is still to be planned.
CURRENT = (
    r"active|current|live|open|valid|ok|ready( to (book|schedule))?|new|follow ?up|review|return"
    r"|routine|urgent|(in|out) ?patient|day ?case|wait(ing)?( list)?|wait ?list(ed)?|listed|due"
    r"|awaiting (booking|appointment|treatment|scheduling)|to (book|schedule|be (booked|scheduled))"
    r"|un(booked|scheduled)|requested|referred|ordered|accepted|approved|authori[sz]ed|pending"
    r"|proposed|planned|booked|scheduled|confirmed|in ?progress|ongoing|on treatment"
)
# A row with one of these took up its place, which matters in a record of the past.
TOOK_PLACE = (
    r"arrived|check(ed)? ?(in|out)|attended|seen|triaged|fulfilled|completed?|finished|done|given"
    r"|treated|discharged|no ?show|dna|did not attend"
)
# A template's slot with one of these can be booked, or has been.
BOOKABLE = r"free|available|busy( tentative)?|tentative|reserved|held|filled"
# One with these cannot. Someone on the waiting list for a slot does not have it yet.
NOT_BOOKABLE = r"(busy )?unavailable|wait ?list(ed)?"

_STATUS_HEADING = re.compile(
    r"((appointment|appt|booking|(service |medication )?request|order|referral|slot|shift|wait"
    r"|(wait(ing)? ?)?list|wl|entry|record|row|visit|encounter|attendance|treatment|therapy|plan"
    r"|regimen|protocol|pathway|patient|current|fhir) ?)*(status|statut|estado|stato)"
    r"( (code|name|text|desc|description|display))?"
    r"|(appointment|booking|request|order|referral|slot|record) state|attended or did not attend"
)
_WITHDRAWN_HEADING = re.compile(
    rf"(is |was )?({WITHDRAWN}|inactive|blocked|deceased|do ?not ?perform)( flag| yn)?"
)
_ACTIVE_HEADING = re.compile(r"(is )?active( flag| yn)?")
_YES = ("y", "yes", "true", "t", "1", "x")
_NO = ("n", "no", "false", "f", "0")
_BLANKS = ("", "null")
# The most statuses that one question names.
_MOST_MARKS = 30


class Statuses(NamedTuple):
    """Which values make a reader ask before it uses a row.

    ``gone`` are asked about under any heading, and ``gone_as_a_status`` only in a column of
    statuses. If ``standing`` is given, every other value in such a column gets a notice.
    ``ending`` matches the headings under which any entry, such as a date, ends a row.
    """

    gone: str | None = WITHDRAWN
    standing: str | None = None
    gone_as_a_status: str | None = None
    ending: str | None = None


class Marks(NamedTuple):
    """A column's values that say a row no longer holds, and those whose meaning is not known."""

    gone: list[str]
    unknown: list[str]


def marks_in(heading: str, cells: Iterable[object], statuses: Statuses) -> Marks:
    """Return the values in a column that the user must be asked or told about."""
    title = words(heading)
    is_status = bool(_STATUS_HEADING.fullmatch(title))
    patterns = [statuses.gone] if statuses.gone else []
    if is_status:
        patterns += filter(None, [WITHDRAWN, _WITHDRAWN_AS_A_STATUS, statuses.gone_as_a_status])
    elif _WITHDRAWN_HEADING.fullmatch(title):
        patterns += _YES
    elif _ACTIVE_HEADING.fullmatch(title):
        patterns += _NO
    elif statuses.ending and re.fullmatch(statuses.ending, title):
        patterns.append(f"(?!({'|'.join((*_NO, *_BLANKS, 'n ?a', 'none'))})$).+")
    marks = Marks([], [])
    if not patterns:
        return marks
    gone = re.compile("|".join(patterns))
    standing = re.compile(statuses.standing or ".*")
    for text in sorted({as_text(cell) for cell in cells if cell is not None}):
        said = words(text)
        if gone.fullmatch(said):
            marks.gone.append(text)
        elif is_status and said not in _BLANKS and not standing.fullmatch(said):
            marks.unknown.append(text)
    return marks


def question_about(
    heading: str, cells: Iterable[object], statuses: Statuses, wanted: Wanted, options: ReadOptions
) -> str | None:
    """Return the question about a column's rows that may no longer hold, if there are any."""
    if _is_settled(heading, options):
        return None
    if not (gone := marks_in(heading, cells, statuses).gone):
        return None
    return (
        f"under {heading!r}, some rows say {listing([*map(repr, gone)])}. To leave them out, set "
        f"{_leaving_out(heading, gone, wanted, options)}. To plan with them, set "
        f"{wanted.ignoring(heading)}."
    )


def notice_about(
    heading: str, cells: Iterable[object], statuses: Statuses, wanted: Wanted, options: ReadOptions
) -> str | None:
    """Return a notice of the statuses whose meaning is not known, if there are any.

    They are no ground for a refusal, because each hospital has words of its own for a live row.
    """
    if _is_settled(heading, options):
        return None
    if not (unknown := marks_in(heading, cells, statuses).unknown):
        return None
    return (
        f"under {heading!r}, some rows say {listing([*map(repr, unknown)])}, and they were used. "
        f"If they no longer hold, set {_leaving_out(heading, unknown, wanted, options)}."
    )


def _is_settled(heading: str, options: ReadOptions) -> bool:
    """Return whether the user has ignored this column, or chosen which of its values to read."""
    return key(heading) in map(key, (*options.ignore_columns, *options.only))


def _leaving_out(heading: str, marks: list[str], wanted: Wanted, options: ReadOptions) -> str:
    """Return the option that leaves out these values, and those that are left out already."""
    already = [
        value
        for name, values in options.without.items()
        if key(name) == key(heading)
        for value in values
    ]
    return wanted.filtering(heading, [*already, *marks[:_MOST_MARKS]])


def is_about_statuses(heading: str, values: Iterable[str]) -> bool:
    """Return whether leaving out these values of a column could answer a question on statuses."""
    anywhere = rf"{_WITHDRAWN_AS_A_STATUS}|{WITHDRAWN}|(\w+ )?(deceased|died|rescheduled|blocked).*"
    marks = marks_in(heading, values, Statuses(anywhere))
    return bool(marks.gone or _STATUS_HEADING.fullmatch(words(heading)))
