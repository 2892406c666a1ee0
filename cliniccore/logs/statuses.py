"""What a log's statuses mean. A value that is not known is never taken for one that is."""

import re
import unicodedata
from enum import IntEnum

import numpy as np

from cliniccore.errors import InputError, listing, shown
from cliniccore.logs.options import LogOptions
from cliniccore.logs.problems import Codes, Ints, Mask
from cliniccore.logs.stamps import is_missing
from cliniccore.tables import Table
from cliniccore.tables.grids import as_text
from cliniccore.tables.headings import words
from cliniccore.tables.options import BLANK
from cliniccore.tables.packed import distinct

_FEW = 0.01  # of the rows; so few unknown statuses are dirt, and not worth a question
_SOME = 1 / 3  # the same, once the user has named the values that matter to them


class Status(IntEnum):
    """A walk-in attended without a booking. A row with a blank status is not counted."""

    ATTENDED = 0
    NO_SHOW = 1
    CANCELLED = 2
    FUTURE = 3
    WALK_IN = 4
    BLANK = 5
    UNKNOWN = 6

    @property
    def words(self) -> str:
        wording = {Status.FUTURE: "not yet happened", Status.BLANK: "not counted"}
        return wording.get(self, self.name.lower().replace("_", "-"))


_BY = r"(patient |pt |hospital |clinic |provider |appointment |appt )?"
# FHIR's Appointment and Encounter, the NHS data dictionary, and everyday words. An Encounter that
# is on hold or discontinued has begun, so the patient came.
USUAL_STATUSES = {
    Status.ATTENDED: (
        _BY + r"(attended|seen|arrived)( on time| late| early)?( and seen)?|show(ed|n)?( up)?"
        r"|completed?|done|present|kept|fulfilled|finished|discharged|departed|treated|roomed"
        r"|check(ed)? ?(in|out)|in ?progress|triaged|on ?leave|on ?hold|discontinued"
        r"|(seen having )?attended on time or .*|arrived late .*but (was )?seen"
    ),
    Status.NO_SHOW: (
        _BY + r"(no ?show(ed|s)?|did ?not ?(attend|arrive|show|come)|didn t attend|dna( d)?"
        r"|failed ?to ?attend|was not brought)( .*)?|ns|n s|d n a|fta|wnb|missed|absent"
        r"|not ?attended|non ?attend(ance|ed|er)"
        rf"|{_BY}(arrived|attended) (too )?late (and |but )?(could not be|was not|not) seen"
    ),
    Status.CANCELLED: (
        rf"(late |same day )?{_BY}(cancel(l?ed|l?ation)?|re ?scheduled|postponed)( .*)?"
        r"|cancell?edby.*|canc|cna|could not attend|bumped|entered ?in ?error|revoked"
    ),
    Status.FUTURE: (
        r"scheduled|booked|planned|proposed|pending|confirmed|unconfirmed|wait ?list(ed)?|future"
        r"|upcoming|tentative|not yet (happened|seen|arrived|due)"
        r"|(not applicable )?(the )?appointment (occurs|is) in the future"
    ),
    Status.WALK_IN: r"walk ?in",
}
# The NHS data dictionary's "attended or did not attend" codes.
_NHS_CODES = {
    "0": Status.FUTURE,
    "2": Status.CANCELLED,  # by the patient
    "3": Status.NO_SHOW,
    "4": Status.CANCELLED,  # by the provider
    "5": Status.ATTENDED,
    "6": Status.ATTENDED,  # late, but seen
    "7": Status.NO_SHOW,  # too late to be seen
}
NHS_HEADING = r"(\w+ )?attend(ed)? ?or ?(did ?not ?attend|dna) ?(code|cd)?"
_MENTIONS = (re.compile(r"no ?show|\bdna\b|not attend"), re.compile("cancel"))
_YES, _NO = {"yes", "y", "true", "t", "1"}, {"no", "n", "false", "f", "0"}
NO_SHOW_HEADING = r"(is |was )?(no ?show(ed)?|dna|did not attend|missed)( flag| ind| yn| y n)?"
ATTENDED_HEADING = r"(is |has )?(attended|show(ed)?( up)?|arrived|seen)( flag| ind| yn| y n)?"
_OPTIONS = {
    Status.ATTENDED: "attended_values",
    Status.NO_SHOW: "no_show_values",
    Status.CANCELLED: "cancelled_values",
    Status.FUTURE: "future_values",
}


class UnknownStatuses(InputError):
    """The user must say what some values mean."""


def spelling(value: object) -> str:
    """A value without its letter case, or the spaces and hyphens within it. ? and @ stay apart."""
    text = unicodedata.normalize("NFKC", as_text(value)).casefold().strip()
    text = re.sub(r"^0*(\d+)(\.0+)?(e[+-]?0+)?$", r"\1", text)  # the code 5 may be 05 or 5.00
    return re.sub(r"(?<=\w)[\s_\-,./']+(?=\w|$)", "", text)


def read_statuses(table: Table, options: LogOptions, indices: Ints, timed: Mask) -> Codes:
    """The status in each of these rows of the table. ``timed`` are those that have a duration."""
    codes, cells = distinct(table._cells["status"])
    codes, named = codes[indices], _named(options)
    counts = np.bincount(codes, minlength=len(cells))
    keys = [BLANK if is_missing(c) and spelling(c) not in named else spelling(c) for c in cells]
    keys = [key if cell is not None else BLANK for key, cell in zip(keys, cells, strict=True)]
    present = {key for key, count in zip(keys, counts, strict=True) if count}
    heading = table._headings["status"]
    nhs_codes = _nhs_codes(heading, present, named)
    known = (nhs_codes or _yes_and_no(heading, present, named)) | named
    meanings = np.array(
        [
            known.get(key, Status.BLANK if key == BLANK else _usual(as_text(cell)))
            for key, cell in zip(keys, cells, strict=True)
        ],
        np.int8,
    )
    inferred = _seen_to_attend(meanings, codes, counts, timed) if named else []
    meanings[inferred] = Status.ATTENDED
    texts = [BLANK if cell is None else as_text(cell)[:60] for cell in cells]
    commonest = [k for k in np.argsort(-counts, kind="stable").tolist() if counts[k]]
    _ask_if_needed(table, indices, codes, meanings, texts, commonest, bool(named))

    read = [f"{texts[k]} as {Status(meanings[k]).words} ({counts[k]:,})" for k in commonest]
    table.notices.append(f"Statuses were read: {listing(read, 20)}.")
    if nhs_codes:
        table._note("status", "read as the NHS's codes for attended or did not attend")
    if inferred:
        table.notices.append(
            f"No status is known to mean attended. {listing([shown(texts[k]) for k in inferred])} "
            "counted as that, since those rows have durations; attended_values can say otherwise."
        )
    for key in (key for key in named if key not in present):
        table.notices.append(f"No row has the status {key!r}, which {_OPTIONS[named[key]]} names.")
    return _with_cancellations(table, indices, meanings[codes])


def _with_cancellations(table: Table, indices: Ints, statuses: Codes) -> Codes:
    """Cancellations may have a column of their own, with a yes, a date or a reason."""
    if "cancelled" in table:
        codes, cells = distinct(table._cells["cancelled"])
        said = np.array([not is_missing(c) and spelling(c) not in _NO for c in cells])[codes]
        cancelled = said[indices] & (statuses != Status.CANCELLED)
        statuses[cancelled] = Status.CANCELLED
        table._note("cancelled", f"it marks {cancelled.sum():,} more of these as cancelled")
    return statuses


def _named(options: LogOptions) -> dict[str, Status]:
    named: dict[str, Status] = {}
    for status, option in _OPTIONS.items():
        for value in getattr(options, option):
            if (other := named.setdefault(spelling(value) or BLANK, status)) != status:
                raise InputError(f"{value!r} is in {_OPTIONS[other]} and in {option}. Keep one.")
    return named


def _usual(text: str) -> Status:
    said = re.sub(r"^\d (?=[a-z])", "", words(text))  # a code may come before its meaning
    if all(mention.search(said) for mention in _MENTIONS) or "?" in text:
        return Status.UNKNOWN  # such as "No show / late cancellation"
    found = (status for status, pattern in USUAL_STATUSES.items() if re.fullmatch(pattern, said))
    return next(found, Status.UNKNOWN)


def _nhs_codes(heading: str, present: set[str], named: dict[str, Status]) -> dict[str, Status]:
    """Return the meanings of the NHS's codes, if the column plainly holds them.

    Other systems give the same digits other meanings, so a heading such as Status is not enough.
    """
    digits = {key for key in present if key.isdigit()}
    if any(_NHS_CODES.get(key, status) != status for key, status in named.items()):
        return {}
    if re.fullmatch(NHS_HEADING, words(heading)):
        fits = "1" not in digits  # with a 1, it is a column of yes and no
    else:
        only_these = digits <= {*_NHS_CODES, "9"}  # 9 is "not known"
        fits = "attend" in words(heading) and "5" in digits and only_these
    return _NHS_CODES if digits and fits else {}


def _yes_and_no(heading: str, present: set[str], named: dict[str, Status]) -> dict[str, Status]:
    """A column of yes and no answers the question in its heading, or is as the user names one."""
    opposite = {Status.ATTENDED: Status.NO_SHOW, Status.NO_SHOW: Status.ATTENDED}
    yes = None
    if re.fullmatch(NO_SHOW_HEADING, words(heading)):
        yes = Status.NO_SHOW
    elif re.fullmatch(ATTENDED_HEADING, words(heading)):
        yes = Status.ATTENDED
    if present <= {*_YES, *_NO, BLANK}:
        for key, status in named.items():
            if status in opposite and key != BLANK:
                yes = status if key in _YES else opposite[status] if key in _NO else yes
    if yes is None or any(key.isdigit() and key not in "01" for key in present):
        return {}  # 0, 1, 2 are codes
    return dict.fromkeys(_YES, yes) | dict.fromkeys(_NO, opposite[yes])


def _seen_to_attend(meanings: Codes, codes: Ints, counts: Ints, timed: Mask) -> list[int]:
    """If no value is known to mean attended, those whose rows have durations, unlike no-shows."""
    with_duration = np.bincount(codes[timed], minlength=len(counts))
    absent = meanings == Status.NO_SHOW
    if counts[meanings == Status.ATTENDED].any():
        return []
    if with_duration[absent].sum() > counts[absent].sum() / 2:
        return []  # these are booked lengths, which prove nothing
    return np.flatnonzero((meanings >= Status.BLANK) & (with_duration > counts / 2)).tolist()


def _ask_if_needed(
    table: Table,
    indices: Ints,
    codes: Ints,
    meanings: Codes,
    texts: list[str],
    commonest: list[int],
    user_named: bool,
) -> None:
    """Unknown values are flagged if they are few, or if the user has named those that matter."""
    rows = np.bincount(meanings[codes], minlength=len(Status))
    doubt = [Status.UNKNOWN] if rows[Status.ATTENDED] else [Status.UNKNOWN, Status.BLANK]
    if not rows[doubt].any() or rows[Status.BLANK] == len(codes):
        return
    share = _SOME if user_named and rows[Status.NO_SHOW] else _FEW
    if rows[Status.ATTENDED] and rows[Status.UNKNOWN] <= share * len(codes):
        return
    counts = np.bincount(codes)
    values = [f"{shown(texts[k])} ({counts[k]:,})" for k in commonest if meanings[k] in doubt]
    first = int(indices[np.isin(meanings[codes], doubt).argmax()])
    problem = (
        f"these statuses, with their counts, are not known: {listing(values, 20)}. Say what each "
        "means with attended_values, no_show_values, cancelled_values or future_values "
        "(--no-show-values and so on)."
    )
    raise UnknownStatuses(str(table.error(first, "status", problem)))
