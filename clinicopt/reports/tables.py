"""A DataFrame as a table for a page: headings in words, and the terms explained below it."""

from typing import NamedTuple

import pandas as pd

from cliniccore.display import as_text
from cliniccore.headings import HALF_WIDTH, Heading, Headings, heading_of

MOST_ROWS = 2_000
_MARGINS = Heading("", HALF_WIDTH)


class Table(NamedTuple):
    headings: list[str]
    numeric: list[bool]
    rows: list[list[str]]
    terms: list[Heading]
    omitted: int


def laid_out(
    frame: pd.DataFrame, explained: list[Heading], headings: Headings, on_page: list[Heading]
) -> Table:
    """A term is given unless its section has ``explained`` it; the \u00b1 only once ``on_page``."""
    frame = frame.rename(columns=str)
    flags = frame.select_dtypes(bool)
    frame = frame.assign(**{name: flags[name].map({True: "yes", False: "no"}) for name in flags})
    shown = as_text(frame.head(MOST_ROWS))
    own = [heading_of(name, headings) for name in shown]
    terms = [term for term in own if term.meaning and term not in explained]
    explained += terms
    if len(shown.columns) < len(frame.columns) and _MARGINS not in on_page:
        terms.append(_MARGINS)
        on_page.append(_MARGINS)
    return Table(
        [heading.words for heading in own],
        [pd.api.types.is_numeric_dtype(frame[name]) for name in shown],
        [[*row] for row in shown.itertuples(index=False)],
        terms,
        len(frame) - len(shown),
    )
