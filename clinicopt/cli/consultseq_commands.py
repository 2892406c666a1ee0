"""``clinicopt consultseq ...``"""

from pathlib import Path
from typing import Annotated, Any

import typer

from cliniccore.saving import write_text
from clinicopt.cli import common, outputs
from clinicopt.cli.options import (
    ClinicFile,
    Effort,
    Output,
    Seed,
    Sessions,
    SomeSessions,
    TemplateFile,
    Threads,
    shared_options,
)

app = typer.Typer(help="Who sees the doctor next.", no_args_is_help=True)

_WEIGHTS = "0.4,0.4,0.2"
Weights = Annotated[str, typer.Option(help="For scheduled, walk-in and returning waits; sum 1.")]
Display = Annotated[int, typer.Option(help="Names on the screen, which nobody can then pass.")]
MaxWait = Annotated[float | None, typer.Option(help="List next whoever has waited this long.")]
Rule = Annotated[str, typer.Option(help="A formula, FCFS, EST, or 'return>scheduled>walk-in'.")]
Custom = Annotated[str | None, typer.Option(help="A formula to add, named custom.")]
Station = Annotated[str | None, typer.Option(help="In a whole clinic: the resource that calls.")]
NewClinic = Annotated[
    Path | None,
    typer.Option(help="Write the whole clinic, with the best rule."),
    outputs.NEW_CLINIC,
]
AnyWeights = Annotated[
    str | None,
    typer.Option(
        help="For scheduled, walk-in and returning waits (0.4,0.4,0.2); or urgent=3,new=1."
    ),
]
AnyDisplay = Annotated[int | None, typer.Option(help="Names on the screen, which nobody can pass.")]


def _read(path: Path) -> Any:
    """A hospital, or else a whole clinic."""
    import consultseq
    from cliniccore.settings import from_file
    from clinicopt.clinics import as_clinic, in_own_format

    found = from_file(path, in_own_format)
    return found if isinstance(found, consultseq.Hospital) else as_clinic(found)


def _write_clinic(result: Any, path: Path | None) -> None:
    if path:
        from clinicopt.clinics import converted

        whole = result.clinic if hasattr(result, "clinic") else converted(result)
        write_text(path, whole.to_toml())


def _any_weights(text: str | None) -> Any:
    if text is None or "=" not in text:
        return text and _weights(text)
    pairs = (item.rpartition("=") for item in common.items(text) or ())
    return {name.strip(): common.number(weight, "--weights") for name, _, weight in pairs}


def _weights(text: str) -> list[float]:
    return [common.number(item, "--weights") for item in common.items(text) or ()]


def _rules(custom: str | None) -> dict[str, str]:
    from consultseq import RULES

    return {name: name for name in RULES} | common.given(custom=custom)


@app.command()
@shared_options
def compare(
    clinic: ClinicFile,
    template: TemplateFile = None,
    station: Station = None,
    new_clinic: NewClinic = None,
    weights: AnyWeights = None,
    display: AnyDisplay = None,
    rule: Custom = None,
    max_wait: MaxWait = None,
    sessions: SomeSessions = None,
    seed: Seed = 0,
    threads: Threads = None,
    *,
    output: Output,
) -> None:
    """Rank the stock rules, and one of your own."""
    import consultseq
    from consultseq.questions.at_station import STOCK

    hospital = _read(clinic)
    with common.progress_bar() as progress:
        result = consultseq.compare(
            hospital,
            _rules(rule)
            if isinstance(hospital, consultseq.Hospital)
            else rule and {STOCK: STOCK, "custom": rule},
            station=station,
            template=template,
            weights=_any_weights(weights),
            display=display,
            max_wait=max_wait,
            sessions=sessions,
            seed=seed,
            threads=threads,
            progress=progress,
        )
    _write_clinic(result, new_clinic)
    output.deliver(result)


@app.command()
@shared_options
def evolve(
    clinic: ClinicFile,
    template: TemplateFile = None,
    station: Station = None,
    new_clinic: NewClinic = None,
    weights: AnyWeights = None,
    display: AnyDisplay = None,
    method: Annotated[str, typer.Option(help="auto or paper.")] = "auto",
    max_wait: MaxWait = None,
    retime: Annotated[bool, typer.Option(help="Also move the appointments.")] = False,
    grid: Annotated[int, typer.Option(help="For --retime: minutes between bookable times.")] = 5,
    finish_slack: Annotated[float, typer.Option(help="For --retime: minutes later allowed.")] = 0,
    training_sessions: Annotated[
        int | None, typer.Option(help="Days that the search sees.")
    ] = None,
    sessions: SomeSessions = None,
    time_limit: Annotated[float | None, typer.Option(help="Seconds; or press Ctrl-C.")] = None,
    effort: Effort = None,
    seed: Seed = 0,
    threads: Threads = None,
    *,
    output: Output,
) -> None:
    """Search for a better calling rule."""
    import consultseq

    with common.progress_bar() as progress:
        result = consultseq.evolve(
            _read(clinic),
            station=station,
            template=template,
            weights=_any_weights(weights),
            display=display,
            max_wait=max_wait,
            method=method,
            retime=retime,
            grid=grid,
            finish_slack=finish_slack,
            training_sessions=training_sessions,
            sessions=sessions,
            time_limit=time_limit,
            effort=effort,
            seed=seed,
            threads=threads,
            progress=progress,
        )
    _write_clinic(result, new_clinic)
    output.deliver(result)
    if not output.json and isinstance(result, consultseq.EvolvedRule):
        common.print_text(f"\n{result.explanation}")
        if result.retimed:
            common.print_text(f"Appointments: {', '.join(result.hospital.appointments)}")


@app.command()
@shared_options
def display_costs(
    clinic: ClinicFile,
    weights: Weights = _WEIGHTS,
    rule: Custom = None,
    sessions: Sessions = 20_000,
    seed: Seed = 0,
    *,
    output: Output,
) -> None:
    """Show what a longer list on the screen costs."""
    import consultseq

    result = consultseq.display_costs(
        consultseq.read_hospital(clinic),
        _rules(rule),
        weights=_weights(weights),
        sessions=sessions,
        seed=seed,
    )
    output.deliver(result)


@app.command()
@shared_options
def explain(
    clinic: ClinicFile,
    rule: Rule,
    weights: Weights = _WEIGHTS,
    display: Display = 1,
    seed: Seed = 0,
    *,
    output: Output,
) -> None:
    """Say in plain words what a rule does."""
    import consultseq

    result = consultseq.explain(
        consultseq.read_hospital(clinic),
        rule,
        weights=_weights(weights),
        display=display,
        seed=seed,
    )
    output.deliver(result)
