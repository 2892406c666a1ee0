"""`compare` and `evolve`, at one resource of a whole clinic."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from cliniccore import gp
from cliniccore.clinic.calling import NAMED, calling_at
from cliniccore.clinic.measures import GIVING_UP
from cliniccore.clinic.running import Case, Common
from cliniccore.errors import InputError, whole_number
from cliniccore.gp.signs import with_fewer_signs
from cliniccore.stopping import MORE_MAY_HELP, Deadline, Progress, stop_on_interrupt
from consultseq.engine.ladders import Ladder
from consultseq.engine.scoring import MAX_RULES
from consultseq.engine.station_scoring import RuleScore, score_rules
from consultseq.engine.stations import TODAY, StationModel, StationSample
from consultseq.methods import TABLE, by_hand
from consultseq.methods.at_station import best_stock, bred_alone, tuned_and_bred
from consultseq.problem.station import Station
from consultseq.results.by_hand import BY_HAND, ByHand
from consultseq.results.station_rules import EVOLVED, StationRules, worth_using
from consultseq.results.wording import THREE_QUEUES, ladder_lines, overriding

STOCK = "stock"  # among the rules, it stands for all the stock ones
STOPPED = f"The search was stopped early: this is its best rule so far. {MORE_MAY_HELP}"
_SESSIONS, _RACE_FACTOR = 20_000, 4
_TRAINING_NUMBERS, _MOST_TRAINING_NUMBERS = 250_000, 20_000_000  # drawn for the training days
_LEAST_TRAINING_DAYS, _MOST_TRAINING_DAYS = 20, 2_000


def _common(station: Station) -> Common:
    return Common([Case(station.clinic, station.template)], 0)


def compare_at(
    station: Station,
    rules: Sequence[str] | Mapping[str, str] | None,
    sessions: int | None,
    seed: int,
    threads: int | None,
    progress: Progress | None,
) -> StationRules:
    model = StationModel(station)
    rules = [STOCK] if rules is None else rules
    if isinstance(rules, str) or not 1 <= len(rules) <= MAX_RULES:
        raise InputError(f"give a list of 1 to {MAX_RULES} rules to compare.")
    named = rules if isinstance(rules, Mapping) else {rule: rule for rule in rules}
    if STOCK in named.values():
        named = {n: n for n in model.stock()} | {n: r for n, r in named.items() if r != STOCK}
    trees = {name: model.tree(rule) for name, rule in named.items() if name != TODAY}
    days = _common(station).sessions(sessions, _SESSIONS)
    scores, _ = score_rules(
        model, trees or {"today, as asked": model.tree(TODAY)}, days, seed, threads, progress
    )
    return _written_up(station, scores, min(scores, key=lambda one: one.cost), days)


def evolve_at(
    station: Station,
    method: str,
    settings: gp.EvolutionSettings | None,
    training_sessions: int | None,
    sessions: int | None,
    time_limit: float | None,
    seed: int,
    threads: int | None,
    progress: Progress | None,
) -> StationRules:
    settings, common, model = (
        settings or TABLE[method].settings,
        _common(station),
        StationModel(station),
    )
    if method not in ("auto", "paper"):
        raise InputError(f"{method} is for a Hospital. For a whole clinic, use auto or paper.")
    days, numbers = common.sessions(sessions, _SESSIONS), max(common.numbers, 1)
    usual = min(max(int(_TRAINING_NUMBERS / numbers), _LEAST_TRAINING_DAYS), _MOST_TRAINING_DAYS)
    most = max(int(_MOST_TRAINING_NUMBERS / numbers), usual)
    training = whole_number(
        "training_sessions", usual if training_sessions is None else training_sessions, 2, most
    )
    report = progress or (lambda done, state: None)
    train = StationSample(model, training, seed, "search", threads)
    race = StationSample(model, _RACE_FACTOR * training, seed, "race", threads)
    stock_name, stock = best_stock(race)
    with stop_on_interrupt():
        deadline = Deadline(time_limit)
        if method == "auto":
            found = tuned_and_bred(train, race, stock, settings, seed, deadline, report)
        else:
            found = bred_alone(train, settings, seed, deadline, report)
        stopped, seconds = deadline.passed, deadline.real_seconds
    same_as_today = stock_name == TODAY and station.calling == calling_at(
        station.clinic, station.name
    )
    stock_name = (
        "today's rule, as asked" if stock_name == TODAY and not same_as_today else stock_name
    )
    ladder = None if found == stock else by_hand.for_station(train, race, found)
    if ladder and method == "auto":  # its rungs can say what the formula's terms cannot
        gain = race.saving(found, model.tree(ladder.formula))
        found = model.tree(ladder.formula) if gain.mean > gain.half_width else found
    trees = {} if same_as_today else {stock_name: stock}
    if found != stock or not trees:
        trees[EVOLVED] = with_fewer_signs(found, model.words)
    trees |= {BY_HAND: model.tree(ladder.formula)} if ladder else {}
    scores, gains = score_rules(model, trees, days, seed, threads, progress)
    simple = None
    if ladder:
        loss = replace(gains[-1], mean=-gains[-1].mean)
        simple = ByHand(_lines(station, ladder), scores.pop(), loss)
    notices = [STOPPED] * stopped
    notices += ["The search found nothing clearly better than a simple rule."] * (found == stock)
    extra = {
        "stock": stock_name,
        "gain_over_stock": gains[-2] if ladder else None,
        "by_hand": simple,
        "seconds": seconds,
    }
    return _written_up(station, scores, scores[-1], days, *notices, **extra)


def _lines(station: Station, ladder: Ladder) -> tuple[str, ...]:
    return (
        *ladder_lines(ladder, hospital=False),
        *["A patient of higher priority goes ahead of that order."] * station.keeps_priority,
        *overriding(station.calling.max_wait),
        *[THREE_QUEUES] * station.calling.queues,
    )


def _written_up(
    station: Station,
    scores: list[RuleScore],
    best: RuleScore,
    days: int,
    *notices: str,
    **extra: Any,
) -> StationRules:
    clinic = station.clinic
    if worth_using(best):
        calling = station.calling.replace(
            by=best.name
            if best.name in NAMED and NAMED[best.name] == best.formula
            else best.formula
        )
        clinic = clinic.replace(calling=clinic.calling | {station.name: calling})
    else:
        best, extra = scores[0], extra | {"by_hand": None}
    if impatient := any(one.gave_up_share.mean for one in scores):
        notices += (
            f"In the weighted wait (cost), giving up counts as a further {GIVING_UP} minutes of "
            "waiting.",
        )
    return StationRules(
        station=station.name,
        name=best.name,
        formula=best.formula,
        cost=best.cost,
        half_width=best.half_width,
        rules=tuple(sorted(scores, key=lambda one: one.cost)),
        weighted=impatient
        or bool(station.class_weights)
        or len({*station.type_weights.values()}) > 1,
        sessions=days,
        template=station.template,
        clinic=clinic.replace(template=station.template),
        notices=(*station.notices, *notices),
        **extra,
    )
