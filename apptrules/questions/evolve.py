"""`evolve`: breed a rule on some clinics, then score it on fresh sessions and unseen clinics."""

from collections.abc import Sequence
from dataclasses import replace

from apptrules.engine.formulas import LANGUAGE, Formula
from apptrules.engine.manual_rules import RULES
from apptrules.engine.schedule import Schedule, as_schedule
from apptrules.engine.score import Score
from apptrules.engine.scoring import SESSIONS, score
from apptrules.methods import TABLE
from apptrules.methods.method import MAX_SIZE, Evolved, Run
from apptrules.methods.times.search import MOST_TRAINING_PATIENTS, Search
from apptrules.problem.clinic import Clinic, read_clinic
from apptrules.results.evolved_rule import ClinicScore, EvolvedRule, SizedRule
from cliniccore import gp
from cliniccore.asking import question
from cliniccore.effort import takes_effort
from cliniccore.errors import InputError, whole_number
from cliniccore.gp.signs import with_fewer_signs
from cliniccore.sim.draws import MAX_SESSIONS
from cliniccore.stopping import MORE_MAY_HELP, Deadline, Progress, stop_on_interrupt

MAX_CLINICS = 1000
_STOPPED = f"The search was stopped early: this is its best rule so far. {MORE_MAY_HELP}"
_UNFINISHED = "the partly optimised times"
_NO_YARDSTICK = (
    "Time ran out before the times were optimised, so the rule may be much further from the best "
    "times than it seems. Raise time_limit or effort."
)


@question(clinic=read_clinic, unseen=read_clinic)
@takes_effort
def evolve(
    clinic: Clinic | Sequence[Clinic],
    *,
    method: str = "auto",
    unseen: Sequence[Clinic] = (),
    settings: gp.EvolutionSettings | None = None,
    max_size: int | None = None,
    training_sessions: int = 15_000,
    sessions: int = SESSIONS,
    time_limit: float | None = None,
    effort: float | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Progress | None = None,
) -> EvolvedRule:
    """Evolve a formula for the time of patient i.

    Parameters
    ----------
    clinic
        One clinic, or several to train one rule across. The result's own figures are the first's.
    method
        ``auto``, the paper's ``gpdr``, or a rival: gp, cugp, cdagp, mogp, stgp, cfggp.
    unseen
        Clinics on which the rule is scored but not trained.
    settings
        By default the paper's Table V; ``auto`` mutates more.
    max_size
        The most nodes in a rule of ``auto``; by default 20.
    time_limit
        Seconds of search. At the limit, or on Ctrl-C, the best rule so far is scored.
    """
    clinics = [clinic] if isinstance(clinic, Clinic) else list(clinic)
    chosen = TABLE[method]
    if max_size is not None and "max_size" not in chosen.honours:
        raise InputError(f"{method} cannot honour max_size. Use auto, or lower max_depth.")
    size = whole_number("max_size", MAX_SIZE if max_size is None else max_size, 3, 200)
    whole_number("the number of clinics", len(clinics), 1, MAX_CLINICS - len(unseen))
    whole_number("sessions", sessions, 2, MAX_SESSIONS)
    most = MOST_TRAINING_PATIENTS / max(c.patients * (1 + 2 * c.walk_in) for c in clinics)
    whole_number("training_sessions", training_sessions, 1, int(most))

    everywhere, report = [*clinics, *unseen], progress or (lambda done, state: None)
    with stop_on_interrupt():
        deadline = Deadline(time_limit)
        # The yardstick keeps to closing time, as every formula must.
        yardsticks = []
        for k, one in enumerate(everywhere):
            report(0, f"optimising the times of clinic {k + 1}")
            search = Search(
                None,
                one.session_minutes,
                min(3 * training_sessions, int(most)),
                seed,
                threads,
                None,
            )
            part = deadline.share(0.4 / (len(everywhere) - k))
            best = search.run(one, as_schedule(one, "IBFI"), "auto", False, part)
            yardsticks.append(replace(best, name=_UNFINISHED) if part.passed else best)
        run = Run(
            clinics,
            settings or chosen.settings,
            training_sessions,
            seed,
            threads,
            deadline,
            report,
            [best.times for best in yardsticks[: len(clinics)]],
            size,
        )
        evolved = chosen.find(run)
        stopped, seconds = deadline.passed, deadline.real_seconds

    report(1, "scoring on fresh sessions")
    winner = _tidied(evolved.winner)
    formula = gp.to_text(winner)
    scored = [
        _score_beside(one, best, [formula], sessions, seed, threads)
        for one, best in zip(everywhere, yardsticks, strict=True)
    ]
    return EvolvedRule(
        **dict(scored[0][-1]) | {"name": "the evolved rule"},
        formula=formula,
        size=len(winner),
        dimension_gap=evolved.gap,
        method=method,
        seconds=seconds,
        optimised=scored[0][0],
        manual=tuple(sorted(scored[0][1:-1], key=lambda rule: rule.cost)),
        by_size=_by_size(evolved, clinics[0], sessions, seed, threads),
        clinics=tuple(_in_clinic(k, k < len(clinics), scores) for k, scores in enumerate(scored)),
        history=tuple(evolved.history),
        sessions=sessions,
        clinic=clinics[0],
        notices=(_STOPPED,) * stopped
        + (_NO_YARDSTICK,) * any(best.name == _UNFINISHED for best in yardsticks)
        + evolved.notices,
    )


def _tidied(tree: gp.Tree) -> gp.Tree:
    """The same rule with fewer minus signs, unless that would change how its units agree."""
    tidy = with_fewer_signs(tree, LANGUAGE)
    gaps = {Formula(gp.to_text(one)).dimension_gap for one in (tree, tidy)}
    return tidy if len(gaps) == 1 and len(tidy) <= len(tree) else tree


def _score_beside(
    clinic: Clinic, best: Schedule, rules: list[str], sessions: int, seed: int, threads: int | None
) -> list[Score]:
    schedules = [best, *(as_schedule(clinic, rule) for rule in (*RULES, *rules))]
    return score(clinic, schedules, sessions, seed, threads)[0]


def _by_size(
    evolved: Evolved, clinic: Clinic, sessions: int, seed: int, threads: int | None
) -> tuple[SizedRule, ...]:
    trees = {len(tree): tree for tree in map(_tidied, (*evolved.front, evolved.winner))}
    formulas = [Formula(gp.to_text(trees[size])) for size in sorted(trees)]
    scores, _ = score(clinic, [as_schedule(clinic, f) for f in formulas], sessions, seed, threads)
    return tuple(
        SizedRule(f.size, str(f), f.dimension_gap, found.cost, found.half_width)
        for f, found in zip(formulas, scores, strict=True)
    )


def _in_clinic(index: int, trained: bool, scores: list[Score]) -> ClinicScore:
    best, *manual, rule = scores
    rival = min(manual, key=lambda one: one.cost)
    return ClinicScore(
        index + 1, trained, rule.cost, rule.half_width, best.cost, rival.name, rival.cost
    )
