"""A demand mix: treatments, each with its share of the visits."""

from collections.abc import Mapping
from os import PathLike
from typing import Any, NamedTuple, TypeAlias

from cliniccore.errors import InputError, real_number
from cliniccore.tables import ReadOptions, Source, read_table
from mdcu.waitlist import Patient, WaitlistLike, as_waitlist

_NUMBERS = ("infusion_minutes", "setup_minutes", "finish_minutes")
_TEXTS = ("place", "skills")
_OF_A_WAITING_LIST = (
    "patient",
    "treatment",
    "requested",
    "earliest",
    "due",
    "priority",
    "gap_days",
)


class Mix(NamedTuple):
    treatments: list[tuple[Patient, float]]
    notices: tuple[str, ...] = ()


MixLike: TypeAlias = "Mix | Mapping[float, float] | WaitlistLike"


def read_mix(source: Source, **options: Any) -> Mix:
    """Read treatments with a ``share`` each, or a waiting list, whose every visit counts once."""
    optional = [*_NUMBERS[1:], *_TEXTS, "share", "visits", *_OF_A_WAITING_LIST]
    table = read_table(source, _NUMBERS[:1], optional, ReadOptions(**options))
    columns: dict[str, list[Any]] = {name: table.numbers(name) for name in _NUMBERS}
    columns |= {name: table.texts(name) for name in _TEXTS}
    table.filled("infusion_minutes", columns["infusion_minutes"])
    shares = (
        table.filled("share", table.shares("share")) if "share" in table else [1.0] * len(table)
    )
    treatments = []
    for index, visits in enumerate(table.whole_numbers("visits")):
        try:
            patient = Patient("any", **{name: cells[index] for name, cells in columns.items()})
            treatments.append((patient, real_number("share", shares[index] * (visits or 1), 0)))
        except InputError as error:
            raise InputError(f"{table.name}, row {table.rows[index]}: {error}") from None
    return Mix(treatments, tuple(table.notices))


def as_mix(source: MixLike) -> Mix:
    if isinstance(source, Mix):
        mix = source
    elif isinstance(source, str | PathLike) or hasattr(source, "columns"):
        mix = read_mix(source)
    elif isinstance(source, Mapping):
        mix = Mix([(Patient("any", m), real_number("share", s, 0)) for m, s in source.items()])
    else:
        listed = as_waitlist(source)
        mix = Mix([(patient, patient.visits) for patient in listed.patients], listed.notices)
    if not (wanted := [(patient, share) for patient, share in mix.treatments if share > 0]):
        raise InputError("the mix is empty. Give at least one treatment a share above 0.")
    return Mix(wanted, mix.notices)
