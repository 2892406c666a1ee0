"""What a user can tell a reader about their file."""

import zoneinfo
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from cliniccore.errors import InputError, shown
from cliniccore.settings import Settings

BLANK = "blank"  # how a user names the empty cell


def _texts(values: Any) -> Any:
    """One value stands for a list of one, and the code 3 for "3"."""
    values = [values] if isinstance(values, str | int | float) else values
    return tuple(map(str, values)) if hasattr(values, "__iter__") else values


def _known_zone(name: str) -> str:
    try:
        zoneinfo.ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise InputError(f'{shown(name)} is no time zone. Write it like "Europe/London".') from None
    return name


Texts = Annotated[Sequence[str], BeforeValidator(_texts)]
ColumnNames = dict[str, str]


def with_saved_columns(settings: Any, options: Mapping[str, Any]) -> dict[str, Any]:
    """Reading options, on top of the ``columns`` and ``ignore_columns`` in some settings."""
    given = ReadOptions(**options)
    ignored = (*getattr(settings, "ignore_columns", ()), *given.ignore_columns)
    return {**options, "columns": settings.columns | given.columns, "ignore_columns": ignored}


class ReadOptions(Settings):
    """What to assume where a file is ambiguous. An error names the one that is needed.

    ``columns`` gives the file's heading for each of our names, like ``{"patient": "Case No"}``.
    ``ignore_columns`` are headings that are not to be taken for any of ours. ``only`` and
    ``without`` choose rows by the values under a heading, like ``{"Role": ["RN"]}``.
    """

    sheet: str | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    date_order: Literal["dmy", "mdy"] | None = None
    columns: ColumnNames = Field(default_factory=dict)
    ignore_columns: Texts = ()
    only: dict[str, Texts] = Field(default_factory=dict)
    without: dict[str, Texts] = Field(default_factory=dict)
    hidden_rows: Literal["read", "skip"] | None = None
    duration_format: Literal["h:mm", "m:ss"] | None = None
    timezone: Annotated[str, AfterValidator(_known_zone)] | None = None

    def __init__(self, /, **values: Any) -> None:
        super().__init__(**{key: value for key, value in values.items() if value is not None})

    def __hash__(self) -> int:
        return hash(self.model_dump_json(exclude={"columns", "only", "without"}))
