"""From an event log to a clinic, and checking a clinic against a log."""

from typing import Any

from cliniccore.asking import question
from cliniccore.clinic import Clinic
from cliniccore.clinic.clinic import refuse_doubts
from cliniccore.clock import parse_clock
from cliniccore.errors import InputError, whole_number
from cliniccore.files import FilePath
from cliniccore.learning.drift import drifts
from cliniccore.learning.findings import Notes
from cliniccore.learning.inference import infer
from cliniccore.learning.judging import FAILS, judge, likely_causes
from cliniccore.learning.replaying import Replay
from cliniccore.learning.resources import with_physicians, with_resources
from cliniccore.learning.results import LearntClinic, Validation, template_beside
from cliniccore.learning.writing import commented
from cliniccore.logs.history import History, read_history
from cliniccore.logs.history_columns import header_of
from cliniccore.logs.options import HistoryOptions
from cliniccore.logs.reading import write_rows
from cliniccore.overwriting import check_apart
from cliniccore.saving import check_writable, finishes_first
from cliniccore.tables import Source
from cliniccore.tables.writer import SUFFIXES
from cliniccore.wording import counted
from clinicopt.clinics import as_clinic

_HELD_OUT, _LEAST_HELD_OUT, _MOST_CHECKED, _LEAST_DAYS = 0.25, 2, 60, 8


@question()
@finishes_first
def learn(
    log: Source,
    clinic: FilePath | None = None,
    *,
    closes: str | None = None,
    last_days: int | None = None,
    hold_out: int | None = None,
    flagged: FilePath | None = None,
    seed: int = 0,
    **options: Any,
) -> LearntClinic:
    """Learn a clinic from an event log, and test it on the log's latest days.

    Parameters
    ----------
    log
        A file or DataFrame with a row for each step, for each event, or for each visit.
    clinic
        Where to write the clinic file. Today's template is written beside it.
    closes
        When overtime starts. By default, when 19 of the log's days in 20 have ended.
    last_days
        Use only so many of the log's latest days.
    hold_out
        How many of the latest days to test on; by default a quarter, up to 60.
    flagged
        Where to write the log's faulty rows.
    options
        ``steps`` gives each step's one or two headings, in a log with a row for each visit.
        ``resources`` gives a step's resource. ``weekdays`` keeps only some, like ``"Mon-Wed"``.
        ``gave_up_values`` are statuses. The rest are those of `apptrules.fit`, such as ``columns``.
    """
    if clinic is not None:
        check_writable(clinic, ".toml")
        check_writable(template_beside(clinic))
        check_apart([clinic, template_beside(clinic), flagged], [log])
    closing, notes = None if closes is None else parse_clock(closes), Notes()
    history, physicians = _read(log, HistoryOptions(**options), flagged, notes)
    if last_days is not None:
        history = history.of_days(history.days[-whole_number("last_days", last_days, 1) :])
    days, validation, drifted = history.days, None, tuple(drifts(history))
    held = min(max(round(_HELD_OUT * len(days)), _LEAST_HELD_OUT), _MOST_CHECKED) * (
        len(days) >= _LEAST_DAYS
    )
    if hold_out is not None:
        held = hold_out and whole_number("hold_out", hold_out, _LEAST_HELD_OUT, len(days) - 1)
    found = infer(history, physicians, closing, notes)
    if held:
        earlier = infer(history.of_days(days[:-held]), physicians, closing, Notes()).clinic
        validation = _validation(
            earlier, history.of_days(days[-held:]), physicians, seed, len(days) - held
        )
    result = LearntClinic(
        clinic=found.clinic,
        validation=validation,
        days=len(days),
        visits=len(history.visits),
        findings=tuple(notes.findings.values()),
        lengths=tuple(found.lengths),
        limits=tuple(notes.limits),
        drifts=drifted,
        flagged={problem.words: len(rows) for problem, rows in history.flags.items()},
        text="",
        notices=(*history.notices, *notes.notices, *drifted, *notes.limits),
    )
    heading = [
        "A clinic learnt from an event log, for you to check and edit. Times are minutes.",
        result.summary(),
        *notes.limits,
    ]
    result = result.model_copy(update={"text": commented(found.clinic, notes.findings, heading)})
    if clinic is not None:
        result.write_clinic(clinic)
    return result


@question()
@finishes_first
def validate(
    clinic: Any,
    log: Source,
    *,
    days: int = _MOST_CHECKED,
    flagged: FilePath | None = None,
    seed: int = 0,
    **options: Any,
) -> Validation:
    """Replay the appointments of a log's latest ``days`` through a clinic, and compare the two.

    Types and steps are matched by name. ``options`` are those of `learn`.
    """
    check_apart([flagged], [clinic])
    model, reading = as_clinic(getattr(clinic, "clinic", clinic)), HistoryOptions(**options)
    refuse_doubts(model)
    whole_number("days", days, _LEAST_HELD_OUT, 10_000)
    history, physicians = _read(log, reading, flagged, Notes(), model)
    if len(history.days) < _LEAST_HELD_OUT:
        raise InputError(
            f"the log has {counted(len(history.days), 'day')}. Give at least {_LEAST_HELD_OUT}."
        )
    found = _validation(model, history.of_days(history.days[-days:]), physicians, seed, None)
    return found.model_copy(update={"notices": (*history.notices, *found.notices)})


def _read(
    log: Source,
    options: HistoryOptions,
    flagged: FilePath | None,
    notes: Notes,
    clinic: Clinic | None = None,
) -> tuple[History, list[str] | int]:
    """A ``clinic`` says which resource does each step that it has."""
    if flagged is not None:
        check_writable(flagged, *SUFFIXES)
        check_apart([flagged], [log])
    history = read_history(log, options)
    if flagged is not None:
        problems = {row: p.words for p, rows in history.flags.items() for row in rows.tolist()}
        write_rows(header_of(log, options), problems, flagged)
    logged = {name.casefold() for name in history.step_names}
    steps = [step for kind in (clinic.types if clinic else ()) for step in kind.steps]
    known = {step.name: step.resource or "" for step in steps if step.name.casefold() in logged}
    return with_physicians(with_resources(history, known | options.resources, notes))


def _validation(
    clinic: Clinic,
    history: History,
    physicians: list[str] | int,
    seed: int,
    learnt_from: int | None,
) -> Validation:
    replay = Replay(clinic, history, physicians)
    checks = judge(replay, whole_number("seed", seed, 0), learnt_from)
    return Validation(
        holds=all(check.verdict != FAILS for check in checks),
        days=len(history.days),
        checks=tuple(checks),
        causes=tuple(likely_causes(checks, learnt_from is not None)),
        notices=tuple(replay.notices),
    )
