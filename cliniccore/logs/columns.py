"""Which columns of a log to read: those that the user names, or else the obvious ones."""

import re
from collections.abc import Sequence
from typing import Any

from cliniccore.errors import InputError, listing
from cliniccore.logs.options import LogOptions
from cliniccore.logs.statuses import ATTENDED_HEADING, NHS_HEADING, NO_SHOW_HEADING
from cliniccore.tables import ReadOptions, Source, Table
from cliniccore.tables.body import read_body
from cliniccore.tables.headings import Match, Wanted, key, words
from cliniccore.tables.locating import Located, locate
from cliniccore.tables.reader import table_of, too_long
from cliniccore.tables.strict import mostly_times

_OF = r"((actual|consult|consultation|exam|service|serv|visit|appointment|appt|treatment) ?)*"
_UNIT = r"(in )?(s|secs?|seconds|m|mins?|minutes|h|hrs?|hours|(hh? )?mm( ss)?|mm? ss)"
_WHEN = r"( ?(time|at|date ?time|time ?stamp|dttm|dt|ts|utc|local))*"
_ID = r" ?(id|no|number|ref|key)"
_A_STATUS = f"{NO_SHOW_HEADING}|{ATTENDED_HEADING}"
USUAL = {
    "duration": [
        rf"{_OF}(duration|length|took|time taken|elapsed|stay)( {_UNIT})?",
        rf"(consult|consultation|exam|service|serv) ?time( {_UNIT})?",
        rf"{_OF}(secs?|seconds|mins?|minutes|hours)",
    ],
    "start": [rf"{_OF}(start(ed)?|begin|began){_WHEN}( {_UNIT})?|time (in|started)|in time"],
    "end": [
        rf"{_OF}(end(ed)?|finish(ed)?|stop|complete){_WHEN}( {_UNIT})?"
        r"|time (out|ended|finished)|out time|completed (at|time)"
    ],
    "status": [
        r"(appointment|appt|attendance|visit|booking|encounter) (status|outcome)|attendance",
        rf"{NHS_HEADING}|attendance (status )?code",
        _A_STATUS,
    ],
    "cancelled": [r"(is |was )?cancel(l?ed|l?ation)?( (flag|ind|yn|reason|date|by|at|dttm))?"],
    "visit": [
        rf"(pat enc )?csn( id)?|encntr id"
        rf"|(case|visit|encounter|episode|attendance|appointment|appt)({_ID})?|case concept name",
        rf"id|patient({_ID})?|mrn",
    ],
    "step": [r"activity( name)?|concept name|stage|task|step name"],
    "event": [r"lifecycle( transition)?|transition|event (type|name)|state|action"],
    "time": [r"(event |time )?(time ?stamp|date ?time)|event time|when"],
}
_NAMES = (*USUAL, "start_date", "end_date", "class")
_ANY = Wanted((), _NAMES, USUAL)
_WAYS = (("start", "end"), ("duration",), ("time", "event", "visit"))  # to give durations
_MOST_TOO_LONG = 0.1  # of the rows; more point to the wrong separator or decimal mark
_SAMPLE = 200  # rows
_COUNTS = r"count|n|total|frequency|(number|no) of (visits|appointments|patients)"
_ROUND = re.compile(
    r"((.*[ T])?\d\d?:\d[05](:00(\.0+)?)?( ?[ap]m|z|[+-]\d\d:?\d\d)?|\d*[05](\.0+)?|[\d/.-]{8,10})",
    re.I,
)


def _vary_by_minute(cells: Sequence[Any]) -> bool:
    """Booked times and lengths are multiples of five minutes, and real ones are not."""
    return not all(_ROUND.fullmatch(str(cell)) for cell in cells)


class Columns:
    """A log's header, and the columns chosen from it.

    ``way`` names those that give durations; it is empty if the log has only statuses.
    """

    def __init__(self, source: Source, options: LogOptions) -> None:
        self._options, self._named = options, _ANY.named(ReadOptions(columns=options.headings))
        self.found: Located = locate(source, options, self._likeness, enough=1)

    def _naming(self, names: Sequence[str]) -> ReadOptions:
        named = {name: self._named[name] for name in names if name in self._named}
        return ReadOptions(columns=named, ignore_columns=self._options.ignore_columns)

    def _match(self, header: Sequence[Any]) -> Match:
        """The class is looked for apart, because its column may have another use too."""
        return _ANY.match(header, self._naming(_NAMES[:-1]))

    def _likeness(self, row: Sequence[Any]) -> tuple[int, ...]:
        found, headings = self._match(row), {key(cell) for cell in row if cell is not None}
        there = {*found.positions, *found.rivals} - {"cancelled"}
        if "status" in found.guessed and re.fullmatch(
            _A_STATUS, words(row[found.positions["status"]])
        ):
            there.remove("status")  # a row of data says "Attended" too
        named = sum(key(heading) in headings for heading in self._named.values())
        usable = any(there.issuperset(way) for way in _WAYS) or "status" in there
        sure = 0 < named == len(self._named)
        return int(sure or (usable and not self._named)), int(sure), named, len(there)

    def read(self) -> tuple[Table, tuple[str, ...], list[int]]:
        """The table, its way of giving durations, and the rows that have too many cells."""
        found, options = self.found, self._options
        Wanted(list(self._named)).checked(found.header, self._naming(_NAMES), found.place)
        match = self._match(found.header)
        way = self._way(match)
        if "class" in self._named:
            match.positions |= (
                Wanted(["class"]).match(found.header, self._naming(["class"])).positions
            )
        names = {*way, "status", "step", *self._named}
        names |= {"cancelled"} if "status" in match.positions else set()
        self._look_twice(match, way)
        names |= self._date_columns(match, way)
        if "step" in match.guessed and "time" not in way and options.step is None:
            match.guessed.remove("step")  # it is read only to warn of a mix of steps
        match.positions = {name: k for name, k in match.positions.items() if name in names}
        match.guessed = [name for name in match.guessed if name in names]
        body = read_body(found, [*{*match.positions.values()}], options, packed=True)
        if len(body.too_long) > max(_MOST_TOO_LONG * len(body.rows), len(body.rows) > 2):
            raise too_long(found.name, body.too_long)
        return table_of(found, match, body.rows, body.columns, options), way, body.too_long

    def _way(self, match: Match) -> tuple[str, ...]:
        found, there = self.found, match.positions
        if "start" in self._named and there["start"] == there.get("end"):
            there["time"] = there["start"]  # one column for both is a row for each event
            self._named["time"] = self._named.pop("start")
            del self._named["end"]
        if "event" not in there and "status" in there and "status" not in self._named:
            there["event"] = there["status"]  # its values will show whether it is
        asked = [way for way in _WAYS if set(way[:2]) & set(self._named)]
        if self._options.start_values or self._options.end_values:
            asked = [_WAYS[-1]]
        ways = asked or [way for way in _WAYS[:2] if set(way) <= {*there, *match.rivals}]
        marked = "event" in there and there["event"] != there.get("status")
        ways = ways or [way for way in _WAYS[2:] if set(way[: 3 - marked]) <= set(there)]
        if len(ways) > 1 or not (ways or "status" in there):
            raise self._question(ways)
        for name in ways[0] if ways else ():
            if name in match.rivals:
                rivals = [found.heading(position) for position in match.rivals[name]]
                raise InputError(_ANY.which(name, rivals, found.place))
            if name not in there:
                raise InputError(
                    f"{found.place}: which column is the {name}, of {self._headings()}? Say so "
                    f"with {_ANY.naming({name: 'HEADING'})}."
                )
        return ways[0] if ways else ()

    def _look_twice(self, match: Match, way: Sequence[str]) -> None:
        """Ask about what the first rows suggest: booked times, a summary, or repeated visits."""
        found, there = self.found, match.positions
        sample, used = found.sample(_SAMPLE), {there[name] for name in way}
        spare = {
            found.heading(k): cells
            for k, cells in enumerate(sample)
            if k not in used and key(found.heading(k)) not in map(key, self._options.ignore_columns)
        }
        times = [h for h, cells in spare.items() if mostly_times(cells) and _vary_by_minute(cells)]
        guessed = way and "time" not in way and not set(way) & set(self._named)
        if guessed and len(times) > 1 and not _vary_by_minute(sample[there[way[0]]]):
            raise InputError(
                f"{found.place}: {found.heading(there[way[0]])!r} has only round figures, so it "
                f"may be what was booked, and {listing([*map(repr, times)])} what happened. Name "
                "the columns to fit (--start-column and --end-column, or --duration-column)."
            )
        for heading in (h for h in spare if not way and re.fullmatch(_COUNTS, words(h))):
            raise InputError(
                f"{found.place}: {heading!r} suggests a summary, and a log needs a row for each "
                f"visit. If it has that, set {_ANY.ignoring(heading)}."
            )
        if "visit" in there and "visit" not in {*way, *self._named} and "step" not in there:
            ids, heading = sample[there["visit"]], found.heading(there["visit"])
            of_visits = re.search(
                r"(?<!visit )(id|no|number|ref|key|csn)$|visit id", words(heading)
            )
            of_people = re.search(r"patient|mrn|^id$", words(heading))
            if of_visits and not of_people and len(ids) / 8 < len({*ids}) < len(ids):
                question = (
                    f"{found.name}: some values of {heading!r} are in several rows. To count each "
                    f"visit once, by its last row, set {_ANY.naming({'visit': heading})}."
                )
                if not way:
                    raise InputError(
                        f"{question} To count every row, set {_ANY.ignoring(heading)}."
                    )
                found.notices.append(question)

    def _headings(self) -> str:
        return listing([str(h)[:40] for h in self.found.header if h is not None], 30)

    def _question(self, ways: Sequence[Sequence[str]]) -> InputError:
        why = "the durations could be read in two ways" if ways else "no column plainly has times"
        return InputError(
            f"{self.found.place}: {why}. The columns are {self._headings()}. Give duration_column, "
            "or else both start_column and end_column (--duration-column, --start-column, "
            "--end-column); or start_values and end_values, if each row is an event; or "
            "status_column, for attendance alone."
        )

    def _date_columns(self, match: Match, way: Sequence[str]) -> set[str]:
        """``Arrival date`` goes with ``Arrival time``, and ``Date`` with a row for each event."""
        if "start" not in way and "time" not in way:
            return set()
        said = {words(h): k for k, h in enumerate(self.found.header) if h is not None}
        beside = {}
        for name in way[:2] if "start" in way else way[:1]:
            heading = words(self.found.heading(match.positions[name]))
            twin = re.sub(r"\btm\b", "dt", re.sub(r"\btime\b", "date", heading))
            twin = f"{heading} date" if twin == heading else twin
            position = match.positions.get(f"{name}_date", said.get(twin))
            if position is not None and position != match.positions[name]:
                beside[f"{name}_date"] = position
        if len(beside) < (2 if "start" in way else 1):
            return set()
        match.positions |= beside
        match.guessed += [name for name in beside if name not in self._named]
        return set(beside)
