"""`least_staffing`: the fewest nurses, and beds, that book everyone."""

from __future__ import annotations

from cliniccore.asking import question
from cliniccore.effort import takes_effort
from cliniccore.errors import InfeasibleError, InputError, listing, real_number
from cliniccore.stopping import Progress, stop_on_interrupt
from mdcu.methods.method import Run
from mdcu.methods.warm_up import compile_kernels
from mdcu.problem.unit import MAX_BEDS, MAX_NURSES, Unit, read_unit
from mdcu.problem.unit_changes import with_nurses
from mdcu.problem.waitlist import Waitlist
from mdcu.problem.waitlist_reader import WaitlistLike, as_waitlist
from mdcu.questions.booking_everyone import Edge, Fullest, Trial, clear, edge
from mdcu.questions.planning_steps import new_run
from mdcu.questions.solve import solve
from mdcu.results.plan import Plan
from mdcu.results.staffing import Staffing


@question(unit=read_unit)
@takes_effort
def least_staffing(
    unit: Unit,
    waitlist: WaitlistLike,
    *,
    time_limit: float = 60,
    effort: float | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> Staffing:
    """Find the fewest nurses who can book everyone.

    Beds are added only if no number of nurses can, and fewer than today's are never tried. A roster
    loses its last nurses first.
    """
    listed = as_waitlist(waitlist, unit)
    if not listed.patients:
        raise InputError("the waiting list is empty, so there is nothing to clear.")
    compile_kernels("auto")
    with stop_on_interrupt():
        run = new_run(listed, real_number("time_limit", time_limit, 0), seed, "highs", progress)
        misses: list[Fullest] = []
        enough = Edge(unit.beds, clear(unit, listed, run, misses).plan, unit.beds - 1)
        enough = enough if enough.plan else _least_beds(unit, listed, run, misses)
        beds, plan = enough.reached, enough.plan
        assert plan
        found = _least_nurses(unit.replace(beds=beds), listed, run, misses, plan)
    return Staffing(
        nurses=found.reached,
        nurses_bound=found.impossible + 1,
        beds=beds,
        beds_bound=enough.impossible + 1,
        unit=unit,
        plan=found.plan or plan,
        notices=plan.notices,
    )


def _least_nurses(
    unit: Unit, listed: Waitlist, run: Run, misses: list[Fullest], plan: Plan
) -> Edge:
    """Bisect down from ``plan``'s nurses, then spend what time is left on one fewer."""
    found = edge(
        lambda n: clear(with_nurses(unit, n), listed, run, misses), plan.unit.nurses, plan, 0
    )
    while (fewer := found.reached - 1) > found.impossible and not run.deadline.passed:
        trial = clear(with_nurses(unit, fewer), listed, run, misses, share=1)
        if not trial.plan:
            return found._replace(impossible=fewer) if trial.proven else found
        found = Edge(fewer, trial.plan, found.impossible)
    return found


def _least_beds(unit: Unit, listed: Waitlist, run: Run, misses: list[Fullest]) -> Edge:
    """The fewest beds, from today's up, that clear the list when nurses are not short."""

    def well_staffed(beds: int) -> Unit:
        nurses = unit.nurses * bool(unit.roster) + beds + unit.chairs
        return with_nurses(unit.replace(beds=beds), min(max(nurses, unit.nurses), MAX_NURSES))

    impossible = [unit.beds - 1]

    def trial(beds: int) -> Trial:
        found = clear(well_staffed(beds), listed, run, misses)
        if found.proven and not found.plan:
            impossible.append(beds)
        return found

    short, beds, most = unit.beds - 1, unit.beds, min(unit.beds + len(listed), MAX_BEDS)
    while not (plan := trial(beds).plan):
        if beds == most:
            ample = solve(well_staffed(beds), listed, time_limit=0, balance=(), allow_missed=True)
            left = [f"{one.patient} ({one.reason})" for one in ample.unscheduled]
            raise InfeasibleError(
                f"no number of nurses and beds clears the list: {listing(left, 5)}."
            )
        short, beds = beds, min(2 * beds + 1, most)
    return edge(trial, beds, plan, short)._replace(impossible=max(impossible))
