"""`what_if`: what one more of each resource would buy."""

from dataclasses import replace

from cliniccore.asking import question
from cliniccore.clinic import Clinic
from cliniccore.clinic.clinic import read_clinic
from cliniccore.clinic.staff import PHYSICIAN
from cliniccore.effort import takes_effort
from cliniccore.errors import InfeasibleError
from cliniccore.stopping import Deadline, Progress
from mopass.engine.scoring import SESSIONS
from mopass.questions.search import STOPPED, search
from mopass.results.what_if import Option, WhatIf


@question(clinic=read_clinic)
@takes_effort
def what_if(
    clinic: Clinic,
    *,
    grid: int = 5,
    sessions: int = SESSIONS,
    time_limit: float | None = None,
    effort: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress | None = None,
) -> WhatIf:
    """The most patients with today's staffing, and with one more of each resource."""
    counts = clinic.counts
    variants = {"today": clinic} | {
        f"one more {name}": clinic.with_count(name, counts[name] + 1)
        for name in sorted(counts, key=lambda name: name != PHYSICIAN)
    }
    options: list[Option] = []
    deadline, notices = Deadline(time_limit), []
    for k, (change, variant) in enumerate(variants.items()):
        own_time = deadline.share(1 / (len(variants) - k))
        try:
            front = search(
                variant,
                grid=grid,
                least_patients=options[0].patients if options else 1,
                sessions=sessions,
                time_limit=None if time_limit is None else own_time.remaining,
                seed=seed,
                threads=threads,
                progress=progress,
            )
        except InfeasibleError:
            if not options:
                raise
            # An addition can be left unused, so today's template still holds.
            options.append(replace(options[0], change=change, settled=not own_time.passed))
            notices.append(f"For {change}: nothing fuller was found, so today's figures are shown.")
            continue
        most, settled = front.front[-1], STOPPED not in front.notices
        notices += [f"For {change}: {notice}" for notice in front.notices]
        options.append(Option(change, most.patients, most.time_in_system, most.bottleneck, settled))
    return WhatIf(options=tuple(options), clinic=clinic, notices=tuple(notices))
