"""Whether a unit can book everyone on a list, and the least of something with which it can."""

from collections import Counter
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from mdcu.engine.capacity import Booking, Supply
from mdcu.engine.goal import headcount, most_patients
from mdcu.engine.instance import build_instance
from mdcu.engine.numbering import appointments_of, booking_of
from mdcu.engine.search.board import Board
from mdcu.methods.auto import auto
from mdcu.methods.goals_in_order import CALM, Solution, balanced
from mdcu.methods.method import Run, whole_bound
from mdcu.problem.unit import Unit
from mdcu.problem.waitlist import Waitlist
from mdcu.questions.planning_steps import verify, written_up
from mdcu.questions.solve_options import request_for
from mdcu.results.plan import Plan

_SHARE = 0.3  # of the time left; only the few trials near the answer use all of theirs


class Trial(NamedTuple):
    """A plan that books everyone; or none, and whether it is proven that none exists."""

    plan: Plan | None
    proven: bool


class Fullest(NamedTuple):
    """The most that a trial booked, which any unit with more nurses or beds can book too."""

    supply: Supply
    bookings: list[Booking]

    def fits(self, unit: Unit) -> bool:
        return self.supply.unit.nurses <= unit.nurses and self.supply.unit.beds <= unit.beds

    def moved_to(self, supply: Supply) -> list[Booking]:
        """The same nurses keep the same work, though their teams may be numbered otherwise."""

        @cache
        def team(day: int, old: int) -> int:
            nurse = self.supply.members[day][old][0]
            return next(k for k, nurses in enumerate(supply.members[day]) if nurse in nurses)

        return [
            b._replace(starter=team(b.day, b.starter), finisher=team(b.day, b.finisher))
            for b in self.bookings
        ]


def clear(
    unit: Unit,
    listed: Waitlist,
    run: Run,
    near_misses: list[Fullest] | None = None,
    share: float = _SHARE,
) -> Trial:
    """Try to book everyone, going on from the fullest of ``near_misses``, and adding to them."""
    instance, everyone = build_instance(unit, listed), len(listed)
    if len(instance.bookable) < everyone:
        return Trial(None, True)
    goal, start = most_patients(instance), []
    if usable := [miss for miss in near_misses or () if miss.fits(unit)]:
        board = Board(goal, run.seed)
        board.offer(max(usable, key=lambda m: headcount(m.bookings)).moved_to(instance.supply))
        start = board.fill(instance.queue)
    found = auto(goal, run.share(share), start, wanted=everyone)
    if headcount(found.bookings) < everyone:
        if near_misses is not None:
            near_misses.append(Fullest(instance.supply, found.bookings))
        return Trial(None, whole_bound(found.bound or 0) < everyone)
    request = request_for(listed, objective="patients", waiting="ignore")
    solution = Solution(found.bookings, everyone, everyone, True, everyone)
    plan = written_up(request, instance, listed, solution, run)
    verify(unit, listed, plan.appointments, ())
    return Trial(plan, True)


def calmed(plan: Plan, run: Run) -> Plan:
    """A plan that books everyone, made easier to work."""
    unit, listed = plan.unit, plan.waitlist
    instance, request = build_instance(unit, listed), request_for(listed, balance=CALM)
    number = {patient.patient: k for k, patient in enumerate(instance.patients)}

    so_far: Counter[str] = Counter()
    bookings: list[Booking] = []
    for a in sorted(plan.appointments, key=lambda a: a.day):
        bookings += filter(None, [booking_of(instance, number[a.patient], so_far[a.patient], a)])
        so_far[a.patient] += 1
    appointments = appointments_of(instance, balanced(request, instance, bookings, run))
    verify(unit, listed, appointments, ())
    return plan.model_copy(update={"appointments": tuple(appointments)})


class Edge(NamedTuple):
    """The last count that clears, with its plan, and the nearest that is proven not to."""

    reached: int
    plan: Plan | None
    impossible: int


def edge(trial: Callable[[int], Trial], good: int, plan: Plan | None, bad: int) -> Edge:
    """Bisect between a count that clears, by ``plan``, and one that cannot, in either order."""
    impossible = bad
    while abs(good - bad) > 1:
        middle = (good + bad) // 2
        found = trial(middle)
        if found.plan:
            good, plan = middle, found.plan
        else:
            bad, impossible = middle, middle if found.proven else impossible
    return Edge(good, plan, impossible)
