"""A clinic as the kernel sees it: stations, and kinds of patient who pass through them."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import Any

from pydantic import TypeAdapter, ValidationError

from cliniccore.errors import InputError, real_number, unknown, whole_number
from cliniccore.gp.operators import Program
from cliniccore.settings import describe
from cliniccore.sim.distributions import Delay, Distribution, Lateness

MAX_STEPS = 60
MAX_COUNT = 2**31 - 1


@dataclass(frozen=True)
class Station:
    """Identical servers behind one queue, which is first come, first served unless it has a rule.

    Attributes
    ----------
    changes
        (time, servers added), negative for a break. A service under way is finished.
    rule, display
        The waiting patient with the least value goes next. The next ``display`` are chosen ahead,
        and nobody passes them.
    leaves
        From this time it only finishes its own queue. Its group sends it nobody new, unless they
        are tied to it or all the others have left too.
    """

    name: str
    servers: int = 1
    changes: Sequence[tuple[float, int]] = ()
    rule: Program | None = None
    display: int = 0
    leaves: float = math.inf

    def __post_init__(self) -> None:
        _count(f"{self.name}: servers", self.servers, 0)
        _count(f"{self.name}: display", self.display, 0)
        for time, added in self.changes:
            real_number(f"{self.name}: the time of a change", time, -math.inf)
            _count(f"{self.name}: a change of servers", added, -MAX_COUNT)


@dataclass(frozen=True)
class Step:
    """One thing that happens to a patient.

    Attributes
    ----------
    duration
        A `Distribution`, its settings, or a plain number of minutes.
    station
        A station, a group of them, or None for time that needs no server.
    holding
        Earlier steps whose servers stay with the patient through this one, and the wait for it.
    result_delay, needs_results
        A result comes this long after the step; a step that needs results waits for them all.
    queue, walk_in_queue
        Which of the desk's queues the patient joins, if the step is at the desk; and which a
        walk-in joins, if that is another.
    return_queue
        The queue for anyone whose route has already taken them to this station, if that is another.
    patience
        The patient leaves the clinic if the step has not begun after this long in its queue.
    shared
        Whichever of the group is free takes the patient, even one who has a station of their own.
    seizes
        It takes a server at once, even if none is free. This stands for an absence.
    """

    name: str
    station: str | None
    duration: Distribution
    holding: Sequence[str] = ()
    result_delay: float = 0.0
    needs_results: bool = False
    queue: int = 0
    walk_in_queue: int | None = None
    patience: Distribution | None = None
    shared: bool = False
    seizes: bool = False
    return_queue: int | None = None

    def __post_init__(self) -> None:
        object.__setattr__(
            self, "duration", _random(f"{self.name}: duration", self.duration, Delay)
        )
        real_number(f"{self.name}: result_delay", self.result_delay, 0)
        _count(f"{self.name}: queue", self.queue, 0)
        _count(f"{self.name}: walk_in_queue", self.walk_in_queue or 0, 0)
        _count(f"{self.name}: return_queue", self.return_queue or 0, 0)
        if self.patience is not None:
            patience = _random(f"{self.name}: patience", self.patience, Delay)
            object.__setattr__(self, "patience", patience)


@dataclass(frozen=True)
class Route:
    steps: Sequence[str]
    probability: float = 1.0


@dataclass(frozen=True)
class Kind:
    """A kind of patient. With no ``routes``, all take every step in order.

    ``lateness`` is minutes after the appointment, negative for early. ``walk_ins`` are
    (from, until, expected number) spells of a Poisson process. ``priority`` is for rules to read.
    ``tied`` promises that every appointment names its stations, which allows a quicker run.
    """

    name: str
    steps: Sequence[Step]
    routes: Sequence[Route] = ()
    no_show: float = 0.0
    lateness: Distribution | None = None
    walk_ins: Sequence[tuple[float, float, float]] = ()
    priority: float = 0.0
    tied: bool = False

    def __post_init__(self) -> None:
        real_number(f"{self.name}: no_show", self.no_show, 0, 1)
        if self.lateness is not None:
            lateness = _random(f"{self.name}: lateness", self.lateness, Lateness)
            object.__setattr__(self, "lateness", lateness)
        for begin, end, expected in self.walk_ins:
            first = real_number(f"{self.name}: the start of walk-ins", begin, -math.inf)
            real_number(f"{self.name}: the end of walk-ins", end, first)
            real_number(f"{self.name}: the expected walk-ins", expected, 0)

    @property
    def all_routes(self) -> Sequence[Route]:
        return self.routes or (Route([step.name for step in self.steps]),)


def patience_columns(kind: Kind) -> dict[str, int]:
    """Where the draws of each step's patience are: after those of the durations."""
    impatient = (step.name for step in kind.steps if step.patience is not None)
    return {name: column for column, name in enumerate(impatient, start=len(kind.steps))}


@dataclass(frozen=True)
class Desk:
    """The one station, if any, that has several queues and chooses among their heads.

    Each queue is in order of appointment, or of joining for those who have none or have been here
    before. The head with the least value of ``rule`` goes next; without a rule, the least
    ``priority``.

    Attributes
    ----------
    display, display_from
        The length of the frozen call list, and when it is first filled. With 0, the choice is
        made when a server comes free.
    most_passes, longest_wait
        A head goes next once this many have been chosen from other queues since it joined, or
        once it has waited this long.
    """

    station: str
    priority: Sequence[float]
    rule: Program | None = None
    display: int = 0
    display_from: float = -math.inf
    most_passes: int | None = None
    longest_wait: float = math.inf

    def __post_init__(self) -> None:
        _count("display", self.display, 0)
        _count("most_passes", self.most_passes or 0, 0)


@dataclass(frozen=True)
class Network:
    """Stations and kinds. A patient sent to one of the ``groups`` uses the station booked for
    them, or else the one on duty with the fewest patients, and keeps to it once seen there.

    Until then a colleague takes them if that station is away. With ``cover``, a colleague takes any
    patient of a station that is away.
    """

    stations: Sequence[Station]
    kinds: Sequence[Kind]
    groups: Mapping[str, Sequence[str]] = field(default_factory=dict)
    desk: Desk | None = None
    cover: bool = False

    def __post_init__(self) -> None:
        stations = [station.name for station in self.stations]
        places = [*stations, *self.groups]
        _distinct("station or group", places)
        _distinct("kind of patient", [kind.name for kind in self.kinds])
        for members in self.groups.values():
            _known("station", members, stations)
        _known("station", [self.desk.station] if self.desk else [], stations)
        for kind in self.kinds:
            steps = [step.name for step in kind.steps]
            _distinct("step", steps)
            if not 0 < len(steps) <= MAX_STEPS:
                raise InputError(f"{kind.name} has {len(steps)} steps; give 1 to {MAX_STEPS}.")
            for step in kind.steps:
                _known("station", [] if step.station is None else [step.station], places)
                _known("step", step.holding, steps)
                if self.desk:
                    self._check_at_desk(step, self.desk)
            for route in kind.all_routes:
                _known("step", route.steps, steps)
                _distinct("step of a route", route.steps)
                if not route.steps:
                    raise InputError(f"{kind.name}: a route is empty. Give it a step.")
            chances = [route.probability for route in kind.all_routes]
            if min(chances) < 0 or not math.isclose(sum(chances), 1, abs_tol=1e-6):
                raise InputError(f"{kind.name}: route probabilities must be shares that sum to 1.")

    def _check_at_desk(self, step: Step, desk: Desk) -> None:
        queue = max(step.queue, step.walk_in_queue or 0, step.return_queue or 0)
        if queue >= len(desk.priority):
            raise InputError(f"{step.name}: the desk has no queue {queue}.")
        at_desk = desk.station in self.groups.get(step.station or "", [step.station])
        if at_desk and (step.patience is not None or step.shared):
            raise InputError(f"{step.name}: a step at the desk cannot have patience, or be shared.")


@dataclass(frozen=True)
class Appointment:
    """A booked patient, with their stations by group.

    They get the ``number``-th draws of their kind; by default, the first that nobody else has.
    """

    time: float
    kind: int = 0
    number: int | None = None
    stations: Mapping[str, str] = field(default_factory=dict)


def numbers_of(appointments: Sequence[Appointment]) -> list[int]:
    """Each appointment's ``number``, with those that were left out filled in."""
    taken = {(a.kind, a.number) for a in appointments}
    counters: dict[int, Iterator[int]] = defaultdict(count)
    return [
        next(k for k in counters[a.kind] if (a.kind, k) not in taken)
        if a.number is None
        else a.number
        for a in appointments
    ]


def _count(name: str, value: Any, low: int) -> None:
    whole = isinstance(value, float) and value.is_integer()
    whole_number(name, int(value) if whole else value, low, MAX_COUNT)


def _random(name: str, given: Any, kind: Any) -> Distribution:
    if isinstance(given, Distribution):
        return given
    try:
        made: Distribution = TypeAdapter(kind).validate_python(given)
    except ValidationError as error:
        raise InputError(f"{name}: {describe(error)}") from None
    return made


def _distinct(what: str, names: Sequence[str]) -> None:
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise InputError(f"the name {twice!r} is used for more than one {what}. Rename one.")


def _known(what: str, names: Sequence[str], known: Sequence[str]) -> None:
    for name in names:
        if name not in known:
            raise InputError(unknown(what, name, known))
