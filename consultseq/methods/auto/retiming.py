"""Moving the appointments within the booking window, without a later mean finish."""

from collections.abc import Callable

import numpy as np

from cliniccore import gp
from cliniccore.clock import parse_clock
from cliniccore.jit import Floats
from cliniccore.stopping import Deadline
from consultseq.engine.simulation import FINISH, Sample

_STEPS, _TRIED = 70, 12
_SQUEEZES = (1, 0.95, 0.9, 0.85, 0.8, 0.75, 0.7, 0.6, 0.5)
_FINISH_NOISE = 25  # minutes; over the root of the sessions, the sample's noise


def retime(
    sample: Sample,
    rule: gp.Tree,
    latest_finish: float,
    grid: int,
    seed: int,
    deadline: Deadline,
    report: Callable[[float, str], None],
) -> list[Floats]:
    """The cheapest times that finish in time on the sample, then squeezed towards the start.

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
        price = min(price * (1.3 if finish > latest_finish else 0.85), 30)
        report(step / _STEPS, f"moving appointments: {cost:.2f}")
    # A bottleneck can leave so little slack that noise decides, so earlier times are offered too.
    in_time = [key for key in met if met[key][1] <= latest_finish + margin] or [*met]
    if not in_time:
        return []
    steps = (np.array(min(in_time, key=met.__getitem__)) - first) / grid
    return [first + grid * np.floor(steps * share + 0.5) for share in _SQUEEZES]
