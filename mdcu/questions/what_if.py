"""`what_if`: what one more nurse, bed, chair or hour would buy."""

from __future__ import annotations

from cliniccore.asking import question
from cliniccore.effort import takes_effort
from cliniccore.stopping import Deadline, Progress, stop_on_interrupt
from mdcu.methods.warm_up import compile_kernels
from mdcu.problem.unit import MAX_BEDS, MAX_NURSES, Unit, read_unit
from mdcu.problem.unit_changes import closing_later, one_more, with_nurses
from mdcu.problem.waitlist_reader import WaitlistLike, as_waitlist
from mdcu.questions.solve import solve
from mdcu.results.what_if import Option, WhatIf

_STAFF = {
    "blood_tests": ("staff", "to take blood"),
    "oncologists": ("staff", "oncologist"),
    "pharmacy": ("mixers", "mixer"),
}


@question(unit=read_unit)
@takes_effort
def what_if(
    unit: Unit,
    waitlist: WaitlistLike,
    *,
    time_limit: float = 60,
    effort: float | None = None,
    seed: int = 0,
    progress: Progress | None = None,
) -> WhatIf:
    """The most patients today, and with one more of each kind of staff or place, or hour."""
    listed = as_waitlist(waitlist, unit)
    variants = {"today": unit}
    if unit.nurses < MAX_NURSES:
        variants["one more nurse"] = with_nurses(unit, unit.nurses + 1)
    for place in ("beds", "chairs"):
        if 0 < getattr(unit, place) < MAX_BEDS:
            variants[f"one more {place[:-1]}"] = unit.replace(**{place: getattr(unit, place) + 1})
    for key, (count, who) in _STAFF.items():
        if service := getattr(unit, key):
            variants[f"one more {who}"] = unit.replace(**{key: one_more(service, count)})
    variants["one more hour"] = closing_later(unit, 60)
    compile_kernels("auto")
    options: list[Option] = []
    with stop_on_interrupt():
        deadline = Deadline(time_limit)
        for k, (change, variant) in enumerate(variants.items()):
            if progress:
                progress(deadline.used, change)
            plan = solve(
                variant,
                listed,
                time_limit=deadline.remaining / (len(variants) - k),
                objective="patients",
                waiting="ignore",
                balance=(),
                allow_missed=True,
                seed=seed,
            )
            if not k:
                today = plan
            # Today's plan is still valid, so a search that falls short of it is overruled.
            best = min(plan, today, key=lambda p: (len(p.missed), -p.scheduled))
            gain, bound = best.scheduled - today.scheduled, max(plan.bound or 0, best.scheduled)
            options.append(Option(change, best.scheduled, gain, bound, len(best.missed)))
    return WhatIf(options=tuple(options), listed=len(listed), notices=today.notices, unit=unit)
