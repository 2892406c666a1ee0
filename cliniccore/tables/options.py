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
    """How to read a table. Where a file is ambiguous, the error names the option that settles it.

    Attributes
    ----------
    sheet
        The worksheet, if several have the required columns, or the one that you want is hidden.
    encoding
        The file's code page, if it is not Unicode or Western European.
    decimal
        The decimal mark, if a number such as ``1,234`` reads two ways.
    date_order
        Day first or month first, if a date such as ``01/02/2027`` reads two ways.
    columns
        The file's heading for each of our names, like ``{"patient": "Case No"}``.
    ignore_columns
        Headings that are not to be taken for any of ours.
    only, without
        Choose rows by the values under a heading, like ``{"Clinic": ["ENT", "Eye"]}``. ``blank`` is
        the empty cell.
    hidden_rows
        ``skip`` leaves out rows that are hidden or filtered out.
    duration_format
        For a duration such as ``0:20``. A waiting list's is taken as ``h:mm``, with a notice.
    timezone
        The clinic's, such as ``Europe/London``, if timestamps are in another. Without it, a plan
        takes their times as written.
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
