"""What a method is: what it is given, and what it hands back."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from cliniccore.clinic import Clinic, Slot
from cliniccore.parallel import expected_speed_up
from cliniccore.settings import Settings
from cliniccore.stopping import Deadline
from mopass.engine.scoring import SESSIONS
from mopass.engine.shapes import Shapes
from mopass.engine.simulation import Sample, Session
from mopass.engine.spacing import SCREENING_DAYS, EvenSpacing
from mopass.engine.templates import Template
from mopass.problem.limits import most_patients

_HELD_DAYS = 8_000
_JUDGEMENTS = 150  # for which a time limit should leave room
_SCORING_OVERHEAD = 1.3  # drawing the days, and scoring even spacing


@dataclass
class Run:
    """One search. ``evaluations`` counts the templates that it has simulated.

    A method may leave ``spares``: by size, safer templates to try if its own fails on fresh days.
    It sets ``cut_short`` if time ran out before it had found the fullest day, and ``hurried`` if
    some size got less of a search than it would have had with no limit.
    """

    clinic: Clinic
    grid: int
    seed: int
    threads: int | None
    deadline: Deadline
    report: Callable[[float, str], None]
    least: int = 1  # patients; smaller templates are not wanted
    settings: Any = None
    evaluations: int = 0
    only: int | None = None  # the one size that is wanted
    today: Sequence[Slot] = ()  # a template that keeps the rules, to start from
    sessions: int = SESSIONS  # on which each template will be scored
    spares: dict[int, list[Template]] = field(default_factory=dict)
    cut_short: bool = False
    hurried: bool = False

    @cached_property
    def most(self) -> int:
        """A count that no wanted template exceeds."""
        return self.only or max(most_patients(self.clinic), len(self.today))

    @property
    def last_slot(self) -> int:
        return math.ceil(self.clinic.open_minutes / self.grid) - 1

    def sample(self, days: int) -> Sample:
        return Sample(Session(self.clinic), self.most, days, self.seed, "search")

    @cached_property
    def judged(self) -> Sample:
        """The days on which `auto` and even spacing are judged."""
        return self.sample(_HELD_DAYS)

    @cached_property
    def shapes(self) -> Shapes:
        return Shapes(self.clinic, self.grid)

    @cached_property
    def even(self) -> EvenSpacing:
        return EvenSpacing(self.judged, self.shapes, self.judged_days)

    @cached_property
    def _seconds_a_day(self) -> float:
        """For the most patients, on one thread."""
        plan, sample = self.shapes.one_stream(self.most, 1), self.judged
        stopwatch = Deadline()
        sample.verdict(plan, SCREENING_DAYS)
        return stopwatch.elapsed / min(SCREENING_DAYS, sample.days)

    @cached_property
    def judged_days(self) -> int:
        affordable = (
            self.deadline.seconds / self._seconds_a_day / (20 if self.only else _JUDGEMENTS)
        )
        return int(min(max(affordable, 2 * SCREENING_DAYS), self.judged.days))

    def scoring_seconds(self, sizes: Iterable[int]) -> float:
        walk_ins = sum(map(self.clinic.walk_ins_of, self.clinic.types))
        days = self.sessions * sum(size + walk_ins for size in sizes) / (self.most + walk_ins)
        return _SCORING_OVERHEAD * days * self._seconds_a_day / expected_speed_up(self.threads)


@dataclass(frozen=True)
class Method:
    """``find`` gives at most one template of each size. ``settings`` is the class of its own.

    ``prepare`` compiles what it needs, outside the time limit. If it ``beats_even_spacing``, an
    evenly spaced template takes the place of any of its own that proves worse.
    """

    find: Callable[[Run], list[Template]]
    settings: type[Settings] | None = None
    prepare: Callable[[Clinic, int], None] | None = None
    beats_even_spacing: bool = False
