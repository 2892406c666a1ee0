"""DataFrames."""

from collections.abc import Iterator
from itertools import chain
from typing import Any

from cliniccore.errors import InputError
from cliniccore.tables.grids import Grid, Row

_ROWS_AT_ONCE = 50_000


def grid_of(frame: Any) -> Grid:
    """The column names are row 0. Each named level of the index is a column too."""
    import pandas as pd

    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"expected a file path or a DataFrame, not {type(frame).__name__}.")
    titles = [name if isinstance(name, tuple) else (name,) for name in frame.columns]
    columns = [frame.iloc[:, k] for k in range(len(titles))]
    taken = {str(part).casefold() for title in titles for part in title}
    for level, name in reversed([*enumerate(frame.index.names)]):
        if name is not None and str(name).casefold() not in taken:
            titles.insert(0, (name,))
            columns.insert(0, pd.Series(frame.index.get_level_values(level)))
    # pandas numbers the columns of a file that is read without a header, which is then a row.
    header = _header(titles)
    unnamed = len(header) > 1 and header == [*range(len(header))] and len(frame) > 0
    lettered = unnamed and any(isinstance(cell, str) for cell in frame.iloc[0])
    return Grid("", chain([] if lettered else [(0, header)], _body(columns, len(frame))))


def _header(titles: list[tuple[Any, ...]]) -> list[Any]:
    """Where columns have several levels, the last names each, unless it repeats."""
    parts = [[p for p in title if p not in ("", None)] or [None] for title in titles]
    lasts = [named[-1] for named in parts]
    return [
        " ".join(map(str, named)) if len(named) > 1 and lasts.count(last) > 1 else last
        for named, last in zip(parts, lasts, strict=True)
    ]


def _body(columns: list[Any], length: int) -> Iterator[Row]:
    for begin in range(0, length, _ROWS_AT_ONCE):
        cells = [_cells(column.iloc[begin : begin + _ROWS_AT_ONCE]) for column in columns]
        yield from enumerate(map(list, zip(*cells, strict=True)), start=begin + 1)


def _cells(column: Any) -> list[Any]:
    if column.dtype.kind == "M" and hasattr(column.array, "to_pydatetime"):
        values = column.array.to_pydatetime()  # far quicker to make than pandas' own
    else:
        values = column.astype(object).to_numpy(copy=True)
    values[column.isna().to_numpy()] = None
    return list(values.tolist())
