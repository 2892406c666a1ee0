"""Plain-data results with a versioned JSON round trip."""

from __future__ import annotations

import json
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Self

from pydantic import ConfigDict, ValidationError

from cliniccore.errors import InputError, shown
from cliniccore.files import FilePath, read_text
from cliniccore.headings import Headings, column_guide
from cliniccore.saving import check_file_name, write_text
from cliniccore.settings import describe
from cliniccore.showing import Model, as_html, with_notices
from cliniccore.tables import write_table
from cliniccore.tables.workbook import Page, write_workbook

if TYPE_CHECKING:
    import pandas as pd

MAX_RESULT_MB = 256


def as_table(records: Iterable[Any]) -> pd.DataFrame:
    """A row for each model or dataclass, and a column for each of its fields."""
    import pandas as pd

    return pd.DataFrame([vars(record) for record in records])


class Result(Model):
    """Base of every result. A subclass names its format and gives a one-line `summary`.

    ``notices`` are what the user should know of how the input was read, or the answer found.
    """

    model_config = ConfigDict(frozen=True)

    FORMAT: ClassVar[str]
    FORMAT_VERSION: ClassVar[int] = 1

    notices: tuple[str, ...] = ()

    def summary(self) -> str:
        """The answer in a sentence or two."""
        raise NotImplementedError

    def to_frame(self) -> pd.DataFrame:
        """The main table."""
        raise NotImplementedError

    def tables(self) -> dict[str, pd.DataFrame]:
        """Every table, by the name of its worksheet."""
        return {"Result": self.to_frame()}

    def _pages(self) -> dict[str, list[Page]]:
        """Sheets that are for printing, by name."""
        return {}

    def _headings(self) -> Headings:
        """What the tables' columns are called in a report, and what they mean."""
        return {}

    def write(self, path: FilePath) -> None:
        """Write the main table as ``.csv``; or as ``.xlsx`` all the tables, and a summary.

        If the file is open in another program and cannot be replaced, the new one is saved beside
        it, and `cliniccore.SavedElsewhere` is raised to say where.
        """
        suffix = Path(path).suffix.lower()
        if suffix in (".html", ".htm"):
            raise InputError(
                f"{path}: write is for tables. For the report, use "
                "clinicopt.write_report(result, path)."
            )
        if suffix != ".xlsx":
            return write_table(self.to_frame(), path)
        check_file_name(path, suffix)
        summary = with_notices(self.summary(), self.notices).split("\n")
        tables = self.tables()
        guide = column_guide((name for t in tables.values() for name in t), self._headings())
        write_workbook(path, tables, self._pages(), summary, guide)

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self}>"

    def __str__(self) -> str:
        return with_notices(self.summary(), self.notices)

    def _repr_html_(self) -> str:
        return as_html(self.summary(), self.notices, self.to_frame())

    def to_dict(self) -> dict[str, Any]:
        """The JSON object, as Python data."""
        header = {"format": self.FORMAT, "format_version": self.FORMAT_VERSION}
        return header | self.model_dump(mode="json")

    def to_json(self) -> str:
        """The JSON text that `from_json` reads back."""
        return json.dumps(self.to_dict(), allow_nan=False)

    def save(self, path: FilePath) -> None:
        """Write the JSON to a file, atomically."""
        write_text(path, self.to_json() + "\n")

    @classmethod
    def from_json(cls, text: str) -> Self:
        """Rebuild a result from `to_json` or the command line's ``--json``."""
        try:
            data = json.loads(text)
        except (ValueError, RecursionError) as error:
            raise InputError(f"not valid JSON ({error}). Save the result again.") from None
        found = data.get("format") if isinstance(data, dict) else None
        if found != cls.FORMAT:
            raise InputError(f"expected a saved {cls.FORMAT}, but the format is {shown(found)}.")
        if data.get("format_version") != cls.FORMAT_VERSION:
            raise InputError(
                f"format_version is {shown(data.get('format_version'))}, and this release reads "
                f"{cls.FORMAT_VERSION}. Upgrade clinicopt."
            )
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            raise InputError(describe(error)) from None

    @classmethod
    def load(cls, path: FilePath) -> Self:
        """Read a file written by `save`."""
        text = read_text(path, MAX_RESULT_MB)
        try:
            return cls.from_json(text)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
