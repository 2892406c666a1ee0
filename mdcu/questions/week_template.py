"""`week_template`: slots for each weekday, judged by booking referrals into them one at a time."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache
from statistics import mean
from typing import NamedTuple

from cliniccore.asking import question
from cliniccore.clock import format_clock, parse_clock
from cliniccore.days import MAX_DAYS, WEEKDAYS
from cliniccore.effort import takes_effort
from cliniccore.errors import InputError, listing, real_number, whole_number
from cliniccore.spans import under_way
from cliniccore.statistics import Moments, allow_for_rare_cases, mean_estimate
from cliniccore.stopping import Deadline, Progress, stop_on_interrupt
from mdcu.engine.capacity import supply_of
from mdcu.engine.desk.runs import Desk, Figures
from mdcu.engine.desk.weekdays import demand_by_weekday, minutes_of, usual_days, with_reserve
from mdcu.methods.goals_in_order import CALM
from mdcu.methods.warm_up import compile_kernels
from mdcu.problem.courses import Visit
from mdcu.problem.history import HistoryLike, Referral, as_history, referrals_of, resampled
from mdcu.problem.template import Slot, Template, TemplateLike, as_template, slots_on
from mdcu.problem.unit import Unit, read_unit
from mdcu.questions.day_template import fullest_day
from mdcu.questions.planning_steps import verify
from mdcu.results.policies import AVERAGE_DAY, FIRST_FREE, NEW, PRESENT, Score, WeekTemplate

RUNS, MAX_RUNS = 20, 1_000
_TRAINING, _FRESH = range(2)
_TRAINING_REFERRALS, _LEAST_TRAINING_RUNS, _MOST_TRAINING_RUNS = 20_000, 4, 60
_A_DAY_WAITED = 0.002  # of a missed due date, for each patient
_MOST_SPARE = 1.5  # times the average day's visits, so that a quiet unit's slots are spread out
_COUNTED = ("missed_due", "turned_away")
_AVERAGED = ("days_waited", "add_on_days_waited", "peak_chairs")
_PACKING_SHARE = 0.6  # of the time limit


class _Design(NamedTuple):
    """``tilt`` favours long slots, and ``reserve`` is a multiple of the add-ons expected."""

    tilt: float = 0
    reserve: float = 0
    release_days: int = 1
    share_days: int = MAX_DAYS


_CHOICES = {
    "reserve": (0.5, 0.75, 1, 1.25, 1.5, 2, 0),
    "share_days": (0, 1, 2, 4, 7, MAX_DAYS),
    "release_days": (0, 1, 2, 3, 4),
    "tilt": (0, 0.2, 0.4, -0.15),
}


@question(unit=read_unit)
@takes_effort
def week_template(
    unit: Unit,
    history: HistoryLike,
    *,
    present: TemplateLike | None = None,
    classes: Sequence[int] | None = None,
    urgent_days: int = 3,
    time_limit: float = 60,
    effort: float | None = None,
    runs: int = RUNS,
    seed: int = 0,
    progress: Progress | None = None,
) -> WeekTemplate:
    """Make a template for each weekday, with a reserve for add-ons and a rule for long slots.

    Parameters
    ----------
    history
        A `History`, or its file or DataFrame. Runs of referrals are drawn from it.
    present
        The unit's own template, to be scored on the same runs.
    classes
        The sizes of slot, in minutes from set-up to finishing; as for `day_template`.
    urgent_days
        A referral that is due within this many working days is an add-on.
    time_limit
        For the search. The scoring on ``runs`` fresh runs comes after it.
    runs
        How many fresh runs of referrals the figures come from.
    """
    whole_number("urgent_days", urgent_days, 0, MAX_DAYS)
    whole_number("runs", runs, 2, MAX_RUNS)
    past, own = (
        as_history(history, unit),
        {} if present is None else {PRESENT: as_template(present)},
    )
    referrals = referrals_of(past, unit)
    compile_kernels("auto", CALM)
    _desk(unit, referrals, urgent_days, (whole_number("seed", seed, 0), _TRAINING, 0)).score(None)
    with stop_on_interrupt():
        deadline = Deadline(real_number("time_limit", time_limit, 0))
        search = _Search(unit, referrals, classes, urgent_days, seed, deadline)
        templates = {AVERAGE_DAY: search.template(_Design()), **own, NEW: search.best(progress)}
    return _scored(
        unit, referrals, templates, runs, seed, (*past.waitlist.notices, *search.notices)
    )


@question(unit=read_unit)
def score_template(
    unit: Unit, history: HistoryLike, template: TemplateLike, *, runs: int = RUNS, seed: int = 0
) -> WeekTemplate:
    """Score a unit's present template as `week_template` scores its own."""
    whole_number("runs", runs, 2, MAX_RUNS)
    past, own = as_history(history, unit), {PRESENT: as_template(template)}
    return _scored(
        unit,
        referrals_of(past, unit),
        own,
        runs,
        whole_number("seed", seed, 0),
        past.waitlist.notices,
    )


def _desk(unit: Unit, referrals: Sequence[Referral], urgent_days: int, seed: Sequence[int]) -> Desk:
    if not (drawn := resampled(referrals, unit.days, seed)):
        raise InputError(
            "the history is too thin to give the unit's days any referral. Give a longer one, or "
            "more days."
        )
    return Desk(unit, drawn, urgent_days)


class _Search:
    """Each of a design's choices is tried in turn, until none helps or the time is up."""

    def __init__(
        self,
        unit: Unit,
        referrals: Sequence[Referral],
        classes: Sequence[int] | None,
        urgent_days: int,
        seed: int,
        deadline: Deadline,
    ) -> None:
        self._unit, self._classes, self._seed = unit, classes, seed
        self._urgent_days, self._deadline, self.notices = urgent_days, deadline, dict[str, None]()
        types = supply_of(unit).day_types
        if not (days := usual_days(unit, types)):
            raise InputError("the unit is closed on all of its days. Open one.")
        self._demand = demand_by_weekday(referrals, [*days], unit, urgent_days)
        alike: dict[object, int] = {}
        self._model_day = {
            w: alike.setdefault(
                (types[day - 1], unit.opening_on(day), id(self._demand[w].visits)), day
            )
            for w, day in days.items()
        }
        self._each = _PACKING_SHARE * deadline.seconds / (len(alike) * len(_CHOICES["tilt"]))
        self._packed: dict[tuple[int, float], list[Slot]] = {}
        self._desks = [_desk(unit, referrals, urgent_days, (seed, _TRAINING, 0))]
        count = min(
            max(_TRAINING_REFERRALS // len(self._desks[0].referrals), _LEAST_TRAINING_RUNS),
            _MOST_TRAINING_RUNS,
        )
        self._desks += [
            _desk(unit, referrals, urgent_days, (seed, _TRAINING, k)) for k in range(1, count)
        ]

    def best(self, progress: Progress | None) -> Template:
        @cache
        def cost(design: _Design) -> float:
            if progress:
                progress(self._deadline.used, "booking into templates")
            template = self.template(design)
            return mean(_cost(desk.score(template)) for desk in self._desks)

        best, before = _Design(), None
        while best != before:
            before = best
            for name, values in _CHOICES.items():
                for design in [best._replace(**{name: value}) for value in values]:  # type: ignore[arg-type]
                    if not self._deadline.passed and cost(design) < cost(best):
                        best = design
        if self._deadline.passed:
            self.notices["Time ran out before the search ended. A longer limit may do better."] = (
                None
            )
        return self.template(best)

    def template(self, design: _Design) -> Template:
        slots = []
        for weekday, day in self._model_day.items():
            demand = self._demand[weekday]
            if (day, design.tilt) not in self._packed:
                self._packed[day, design.tilt] = self._pack(day, demand.visits, design.tilt)
            own = with_reserve(self._packed[day, design.tilt], demand.add_ons, design.reserve)
            slots += [slot.replace(weekday=WEEKDAYS[weekday]) for slot in own]
        rules = {"release_days": design.release_days, "share_days": design.share_days}
        return Template(slots=tuple(slots), urgent_days=self._urgent_days, **rules)

    def _pack(self, day: int, visits: dict[Visit, float], tilt: float) -> list[Slot]:
        unit = self._unit
        mix = [(visit, count * minutes_of(visit, unit) ** tilt) for visit, count in visits.items()]
        most = round(_MOST_SPARE * sum(visits.values())) + unit.places
        found = fullest_day(
            unit, mix, day, self._classes, self._each, self._seed, most=most, strict=False
        )
        self.notices |= dict.fromkeys(n for n in found.notices if "fits nowhere" in n)
        return [
            Slot(time=format_clock(unit.opening_on(day) + a.start), minutes=int(a.end - a.start))
            for a in found.plan.appointments
        ]


def _cost(figures: Figures) -> float:
    return (
        figures.missed_due
        + figures.turned_away
        + _A_DAY_WAITED * figures.days_waited * figures.booked
    )


def _scored(
    unit: Unit,
    referrals: Sequence[Referral],
    templates: dict[str, Template],
    runs: int,
    seed: int,
    notices: Sequence[str],
) -> WeekTemplate:
    """The last of the templates is the answer."""
    answer, policies = [*templates.values()][-1], {FIRST_FREE: None, **templates}
    found, sizes = {name: list[Figures]() for name in policies}, []
    for run in range(runs):
        desk = _desk(unit, referrals, answer.urgent_days, (seed, _FRESH, run))
        sizes.append(sum(r.cancels is None for r in desk.referrals))
        for name, template in policies.items():
            found[name].append(desk.score(template))
        if not run:
            verify(unit, desk.waitlist, desk.appointments(desk.run(answer)), ())
            notices = (*notices, *desk.notices)
    scores = []
    for name, own in found.items():
        fewer = [
            simple.missed_due - f.missed_due
            for simple, f in zip(found[FIRST_FREE], own, strict=True)
        ]
        gain = mean_estimate(fewer)
        if name != FIRST_FREE:
            gain = allow_for_rare_cases(gain, 1 / runs)
        figures = {}
        for key in (*_COUNTED, *_AVERAGED):
            moments = Moments.of([[getattr(one_run, key) for one_run in own]])
            figures[key] = moments.frequency(0) if key in _COUNTED else moments.amount(0)
        scores.append(Score(name, fewer_missed=gain, **figures))
    notices = (*notices, *(misfits(templates[PRESENT], unit) if PRESENT in templates else ()))
    return WeekTemplate(
        template=answer,
        scores=tuple(scores),
        runs=runs,
        referrals=mean(sizes),
        unit=unit,
        notices=tuple(notices),
    )


def misfits(template: Template, unit: Unit) -> list[str]:
    """Notices of slots that can never all be filled, and of open days that have none."""
    outside, bare, crowded = set(), [], []
    for weekday, day in usual_days(unit, [0] * unit.days).items():
        spans = [
            (parse_clock(s.time) - unit.opening_on(day), s) for s in slots_on(template, weekday)
        ]
        outside |= {
            s.time for start, s in spans if not 0 <= start <= unit.open_minutes_on(day) - s.minutes
        }
        _, at_once = under_way((start, start + s.minutes) for start, s in spans)
        bare += [WEEKDAYS[weekday]] * (not spans)
        crowded += [WEEKDAYS[weekday]] * (max(at_once, default=0) > unit.places)
    faults = {
        "slots that reach outside the hours, at": sorted(outside),
        "no slot on": bare,
        f"more slots at once than the unit's {unit.places} places on": crowded,
    }
    return [
        f"The template has {fault} {listing(where)}." for fault, where in faults.items() if where
    ]
