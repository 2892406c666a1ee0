"""The parts of a report, and turning them into HTML."""

import base64
import io
import re
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import jinja2
import pandas as pd
from matplotlib.figure import Figure

from cliniccore.display import as_text

MOST_ROWS = 2_000

_SENTENCE_END = re.compile(r"(?<=\.)(?= [A-Z])")


@dataclass
class Section:
    """A heading with paragraphs, then pictures, then tables."""

    heading: str
    paragraphs: Sequence[str] = ()
    pictures: list[tuple[str, str]] = field(default_factory=list)
    tables: list[dict[str, Any]] = field(default_factory=list)

    def picture(self, caption: str, draw: Callable[..., Any], height: float = 4) -> "Section":
        """Add what ``draw(ax=...)`` draws."""
        figure, png = Figure(figsize=(10, height), layout="constrained"), io.BytesIO()
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph .* missing")  # the tables show any script
            draw(ax=figure.add_subplot())
            figure.savefig(png, format="png", dpi=130)
        self.pictures.append((caption, base64.b64encode(png.getvalue()).decode()))
        return self

    def table(self, frame: pd.DataFrame) -> "Section":
        shown = as_text(frame.head(MOST_ROWS))
        self.tables.append(
            {
                "columns": [str(column).replace("_", " ") for column in shown.columns],
                "numeric": [pd.api.types.is_numeric_dtype(frame[name]) for name in shown.columns],
                "rows": [[*row] for row in shown.itertuples(index=False)],
                "omitted": len(frame) - len(shown),
            }
        )
        return self


@dataclass
class Page:
    title: str
    answer: str
    sections: Sequence[Section]
    notices: Sequence[str] = ()

    def render(self) -> str:
        loader = jinja2.PackageLoader("clinicopt.reports", ".")
        environment = jinja2.Environment(loader=loader, autoescape=True, trim_blocks=True)
        decision, *rest = _SENTENCE_END.split(self.answer, maxsplit=1)
        template = environment.get_template("page.html")
        return template.render(page=self, decision=decision, detail="".join(rest))


def sampling_note(count: int, noun: str) -> str:
    return (
        f"The figures come from {count:,} simulated {noun}s that no search was trained on. Every "
        "option meets the same patients, and \u00b1 gives a 95% confidence interval."
    )
