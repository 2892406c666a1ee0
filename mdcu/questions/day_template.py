"""`day_template`: a reusable day of starts by length class, in proportion to the demand."""

from __future__ import annotations

import datetime as dt
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from cliniccore.asking import question
from cliniccore.effort import takes_effort
from cliniccore.errors import InfeasibleError, real_number, whole_number
from cliniccore.stopping import Progress, stop_on_interrupt
from mdcu.engine.length_classes import length_classes, placeholders, turns_of
from mdcu.methods.goals_in_order import CALM
from mdcu.methods.warm_up import compile_kernels
from mdcu.problem.courses import Visit
from mdcu.problem.mix import MixLike, as_mix
from mdcu.problem.unit import Unit, read_unit
from mdcu.problem.waitlist import Waitlist
from mdcu.questions.booking_everyone import calmed, clear, edge
from mdcu.questions.planning_steps import new_run
from mdcu.questions.solve import solve
from mdcu.results.day_template import DayTemplate, LengthClass


@question(unit=read_unit)
@takes_effort
def day_template(
    unit: Unit,
    mix: MixLike,
    *,
    day: int | dt.date | None = None,
    classes: Sequence[int] | None = None,
    time_limit: float = 30,
    effort: float | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> DayTemplate:
    """Fill one day with as many starts as it holds, in the proportions of a demand mix.

    Parameters
    ----------
    mix
        A waiting list; a table of treatments with a ``share`` column; or shares by infusion time.
    day
        The day whose hours and roster apply; by default the first that is open.
    classes
        The longest treatment of each class, in minutes from set-up to finishing. By default each
        length is a class, or each hour if there are over 12. A class has the most that any
        treatment in it needs of each task, step and acuity.
    """
    is_open = (k for k in range(1, unit.days + 1) if unit.open_minutes_on(k))
    day = next(is_open, 1) if day is None else whole_number("day", unit.day_of(day), 1, unit.days)
    treatments, notices = as_mix(mix, unit)
    found = fullest_day(unit, treatments, day, classes, time_limit, seed, progress)
    return found.model_copy(update={"notices": notices + found.notices})


def fullest_day(
    unit: Unit,
    treatments: Sequence[tuple[Visit, float]],
    day: int,
    classes: Sequence[int] | None,
    time_limit: float,
    seed: int,
    progress: Progress | None = None,
    *,
    most: int | None = None,
    strict: bool = True,
) -> DayTemplate:
    """With at ``most`` so many starts. Unless ``strict``, a class that fits nowhere is left out."""
    closed = [*unit.closed, *range(1, day)]
    alone = unit.replace(days=day, closed=closed, regimens=(), named_nurses=False)
    shares, notices = length_classes(treatments, classes, unit), tuple[str, ...]()
    examples = placeholders(list(shares), unit.slot_minutes)
    for shape, example in list(zip(shares, examples, strict=True)):
        for left in solve(alone, [example], time_limit=0).unscheduled:
            fault = f"the class {left.patient} fits nowhere on day {day}: {left.reason}."
            if strict or len(shares) == 1:
                raise InfeasibleError(fault)
            notices += (fault[0].upper() + fault[1:],)
            del shares[shape], examples[examples.index(example)]
    weights = [share / sum(shares.values()) for share in shares.values()]
    turns = turns_of(weights, [shape.length for shape in shares], alone)[:most]

    def demand(count: int) -> Waitlist:
        chosen = enumerate(turns[:count], start=1)
        return Waitlist(tuple(replace(examples[k], patient=f"#{number}") for number, k in chosen))

    compile_kernels("auto", CALM)
    with stop_on_interrupt():
        run = new_run(Waitlist(), real_number("time_limit", time_limit, 0), seed, "highs", progress)
        found = edge(lambda count: clear(alone, demand(count), run), 0, None, len(turns) + 1)
        assert found.plan  # any one class fits
        plan = calmed(found.plan, run)
    counts = Counter(turns[: found.reached])
    if rare := [example.patient for k, example in enumerate(examples) if not counts[k]]:
        notices += (f"Too rare for a start on every day, so book by hand: {'; '.join(rare)}.",)
    return DayTemplate(
        classes=tuple(
            LengthClass(
                examples[k].patient, shape.length * unit.slot_minutes, weights[k], counts[k]
            )
            for k, shape in enumerate(shares)
        ),
        bound=found.impossible - 1,
        notices=notices,
        plan=plan,
    )
