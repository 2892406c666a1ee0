"""`what_if`: what one more of each resource would buy."""

from cliniccore.stopping import Deadline, Progress
from mopass.engine.scoring import SESSIONS
from mopass.problem.clinic import PHYSICIAN, Clinic
from mopass.questions.search import search
from mopass.results.what_if import Option, WhatIf


def what_if(
    clinic: Clinic,
    *,
    grid: int = 5,
    sessions: int = SESSIONS,
    time_limit: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress | None = None,
) -> WhatIf:
    """The most patients with today's staffing, and with one more of each resource."""
    variants = {
        "today": clinic,
        f"one more {PHYSICIAN}": clinic.replace(physicians=clinic.physicians + 1),
    }
    for resource in clinic.resources:
        more = [r.replace(count=r.count + (r is resource)) for r in clinic.resources]
        variants[f"one more {resource.name}"] = clinic.replace(resources=more)
    options: list[Option] = []
    deadline, notices = Deadline(time_limit), []
    for k, (change, variant) in enumerate(variants.items()):
        least = max(options[0].patients - 3, 1) if options else 1
        front = search(
            variant,
            grid=grid,
            least_patients=least,
            sessions=sessions,
            time_limit=time_limit and deadline.remaining / (len(variants) - k),
            seed=seed,
            threads=threads,
            progress=progress,
        )
        most = front.front[-1]
        notices += [f"For {change}: {notice}" for notice in front.notices]
        options.append(Option(change, most.patients, most.time_in_system, most.bottleneck))
    return WhatIf(options=tuple(options), clinic=clinic, notices=tuple(notices))
