"""Moving the appointments within the booking window, without a later mean finish."""

from collections.abc import Callable

import numpy as np

from cliniccore import gp
from cliniccore.clock import parse_clock
from cliniccore.jit import Floats
from cliniccore.pareto import non_dominated
from cliniccore.stopping import Deadline
from consultseq.simulation import FINISH, Sample

_STEPS, _TRIED, _FINALISTS = 70, 12, 8
_FINISH_NOISE = 25  # minutes; over the root of the sessions, the margin that is aimed for


def retime(
    sample: Sample,
    rule: gp.Tree,
    latest_finish: float,
    grid: int,
    seed: int,
    deadline: Deadline,
    report: Callable[[float, str], None],
) -> list[Floats]:
    """The cheapest times met that finish in time on the sample, with ever more to spare.

    A minute's later finish is priced, and the price rises while the finish is too late, so that the
    search travels along the limit.
    """
    session, rng = sample.session, np.random.default_rng(seed)
    window = session.hospital.booking_window or session.hospital.appointments
    first, last = parse_clock(window[0]), parse_clock(window[-1])
    top = (last - first) // grid
    met: dict[tuple[float, ...], tuple[float, float]] = {}
    current, price = np.minimum(np.round((session.times - first) / grid), top), 0.5
    margin = _FINISH_NOISE / np.sqrt(sum(part.sessions for part in sample.parts))
    for step in range(_STEPS):
        if deadline.passed:
            break
        tried = [current]
        for _ in range(_TRIED):
            moved, begin = current.copy(), rng.integers(len(current))
            reach = rng.choice([5, 15, 30, 60]) / grid
            moved[begin : begin + rng.geometric(0.5)] += rng.choice([-1, 1]) * np.ceil(reach)
            tried.append(np.sort(np.clip(moved, 0, top)))
        keys = [tuple((first + grid * steps).tolist()) for steps in tried]
        new = list(dict.fromkeys(key for key in keys if key not in met))
        for key, measures in zip(
            new, sample.measures([(rule, np.array(k)) for k in new]), strict=True
        ):
            met[key] = session.cost(measures.mean(axis=1))[0], measures[FINISH].mean()
        best = min(range(len(keys)), key=lambda k: met[keys[k]][0] + price * met[keys[k]][1])
        current, (cost, finish) = tried[best], met[keys[best]]
        price = min(price * (1.3 if finish > latest_finish - margin else 0.85), 30)
        report(step / _STEPS, f"moving appointments: {cost:.2f}")
    in_time = sorted((key for key in met if met[key][1] <= latest_finish), key=met.__getitem__)
    if not in_time:
        return []
    front = np.array(in_time)[non_dominated([met[key] for key in in_time])]
    return list(front[np.unique(np.linspace(0, len(front) - 1, _FINALISTS).round().astype(int))])
