"""Deciding, measure by measure, whether a model is like the days that it is set beside."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from cliniccore.clinic.tally import Ratios, Tally
from cliniccore.clock import clock_of_day
from cliniccore.learning import measures as m
from cliniccore.learning.replaying import Replay
from cliniccore.statistics import Estimate

HOLDS, FAILS, UNCLEAR = "holds", "fails", "too few days to tell"
MAIN = (m.STAY, m.WAIT, m.FINISH)
_MAIN_ERRORS, _OTHER_ERRORS = 2.6, 3.3  # standard errors; there are many of the others
_ERRORS_95 = 1.96  # standard errors in a 95% half-width
_VAGUE = 0.3  # of a main measure, beyond which agreement shows little
_FAR_OFF = 2.5  # times what matters; such a miss is not called right, even if chance explains it
# A smaller difference does not matter: a share of the model's figure, or an amount.
_MATTERS = {
    m.STAY: (0.05, 0.5),
    m.WAIT: (0.10, 1.0),
    m.FINISH: (0.0, 5.0),
    m.STEP_WAIT: (0.15, 1.0),
    m.LENGTH: (0.05, 0.3),
    m.CAME: (0.03, 0.0),
    m.NO_SHOWS: (0.0, 0.02),
    m.GAVE_UP: (0.25, 0.01),
    m.ROOM: (0.20, 0.5),
    m.IDLE: (0.25, 20.0),
}


@dataclass(frozen=True)
class Check:
    """One measure, of a step, a resource or an hour if it has an ``of``.

    ``observed`` has its 95% interval. The half-width of ``simulated`` is how far the mean of so few
    days strays by chance, 19 times in 20, if the model is right.
    """

    measure: str
    of: str
    observed: Estimate
    simulated: Estimate
    verdict: str


def judge(replay: Replay, seed: int, learnt_from: int | None) -> list[Check]:
    """A model that was ``learnt_from`` some days has errors of its own, which widen the range."""
    observed, (simulated, _) = replay.observed(), replay.simulated(seed)
    history, tally = replay.history, Tally.of(observed, observed, {})
    widening = math.sqrt(1 + len(history.days) / learnt_from) if learnt_from else 1
    checks = []
    keys: Any = observed.keys() & simulated.keys()
    for key in sorted(keys, key=lambda key: ([*_MATTERS].index(key[0]), key[1:])):
        if not tally.has(key) or not simulated[key][1].any() or not _can_be_told(replay, key):
            continue
        seen = tally.share(key) if key[0] in (m.GAVE_UP, m.NO_SHOWS) else tally.mean(key)
        model, error = _pooled(simulated, key)
        if key[0] in (m.GAVE_UP, m.NO_SHOWS, m.STEP_WAIT) and max(seen.mean, model) < 1e-9:
            continue
        error *= widening
        share, amount = _MATTERS[key[0]]
        # One bad day can double a queue, which the log's own spread then shows.
        spread = np.nan_to_num(tally.moments[key].ratio(0, per=1).half_width)
        skewed = spread / _ERRORS_95 if key[0] in (m.STEP_WAIT, m.ROOM) else 0
        chance = max(error, skewed) * (_MAIN_ERRORS if key[0] in MAIN else _OTHER_ERRORS)
        verdict = HOLDS
        if abs(seen.mean - model) > max(chance, share * model, amount):
            verdict = FAILS
        elif (
            key[0] in MAIN and abs(seen.mean - model) > _FAR_OFF * max(share * model, amount)
        ) or (key[0] == m.STAY and chance > _VAGUE * model):
            verdict = UNCLEAR
        checks.append(
            Check(key[0], _whose(replay, key), seen, Estimate(model, _ERRORS_95 * error), verdict)
        )
    return checks


def _can_be_told(replay: Replay, key: tuple[Any, ...]) -> bool:
    history = replay.history
    if key[0] == m.STEP_WAIT and key[1] in history.merged:
        return False
    if not history.has_arrivals and not history.has_appointments:
        return key[0] in (m.LENGTH, m.CAME)
    return not (replay.endless and key[0] == m.FINISH)


def _pooled(simulated: Ratios, key: Any) -> tuple[float, float]:
    totals, counts = simulated[key]
    each = totals[counts > 0] / counts[counts > 0]
    return float(totals.sum() / counts.sum()), float(np.std(each))


def _whose(replay: Replay, key: tuple[Any, ...]) -> str:
    if key[0] in (m.STEP_WAIT, m.LENGTH):
        return replay.history.step_names[key[1]]
    if key[0] == m.ROOM:
        return clock_of_day(60 * key[1])
    return replay.resources[key[1]] if key[0] == m.IDLE else ""


def likely_causes(checks: list[Check], learnt: bool) -> list[str]:
    """What went wrong at the start of the chain explains what went wrong after it."""
    failed, causes = [check for check in checks if check.verdict == FAILS], []
    for check in failed:
        seen, model = check.observed.mean, check.simulated.mean
        if check.measure == m.LENGTH:
            why = (
                "Its length has drifted, so learn from recent days only, with last_days"
                if learnt
                else "Correct its duration"
            )
            causes.append(
                f"The step {check.of} took {seen:.1f} minutes, and takes {model:.1f} in the "
                f"model. {why}."
            )
        elif check.measure == m.IDLE and seen > model:
            causes.append(
                f"The {check.of} stood idle while the next patient waited for {seen:.0f} minutes a "
                f"day, against {model:.0f} in the model. "
                "They may be called away, take breaks at changing times, or do work that the log "
                "does not record. Or the model may lack a delay, such as the wait for a result."
            )
        elif check.measure == m.IDLE:
            causes.append(
                f"The model keeps patients waiting for an absent {check.of} for {model:.0f} "
                f"minutes a day, against {seen:.0f} in the log. Check the shifts and breaks."
            )
        elif check.measure == m.CAME:
            causes.append(
                f"{seen:.1f} patients a day came, and the model expects {model:.1f}. Check the "
                "no-shows and walk-ins."
            )
    waits = [check for check in failed if check.measure == m.STEP_WAIT]
    if waits and not causes:
        worst = max(waits, key=lambda check: abs(check.observed.mean - check.simulated.mean))
        causes.append(
            f"The steps take as long as they should, but the wait for {worst.of} is wrong. Check "
            "how many are on duty for it, "
            "whom they call first, whether they are kept through other steps, and how punctual "
            "patients are."
        )
    return causes
