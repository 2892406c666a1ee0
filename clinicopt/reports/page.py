"""The parts of a report, and turning them into HTML."""

import base64
import hashlib
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from importlib import resources
from typing import Any

import jinja2
import pandas as pd

from cliniccore.results import Result
from clinicopt.reports.pictures import NOT_IN_A_PAGE, Link, drawn
from clinicopt.reports.tables import laid_out

_SENTENCE_END = re.compile(r"(?<=\.)(?= [A-Z])")
_CHARACTERS_REPLACED = "Some text has control characters or broken ones, which are shown as \ufffd."


@dataclass
class Section:
    """A heading, some paragraphs, and then blocks in the order in which they are added.

    Each block is the name of a macro in ``blocks.html``, and what that is given.
    """

    heading: str
    paragraphs: Sequence[str] = ()
    blocks: list[tuple[str, Any]] = field(default_factory=list)

    def add(self, macro: str, content: Any) -> "Section":
        self.blocks.append((macro, content))
        return self

    def text(self, paragraph: str) -> "Section":
        return self.add("paragraph", paragraph)

    def points(self, lines: Sequence[str]) -> "Section":
        return self.add("points", lines)

    def picture(
        self, caption: str, draw: Callable[..., Any], height: float = 4, links: Sequence[Link] = ()
    ) -> "Section":
        """Add what ``draw(ax=...)`` draws."""
        return self.add("picture", drawn(caption, draw, height, links))

    def table(self, frame: pd.DataFrame, caption: str = "") -> "Section":
        return self.add("table", (frame, caption)) if len(frame) else self

    def choice(
        self, label: str, panels: Sequence["Section"], first: int = 0, *, print_all: bool = False
    ) -> "Section":
        """The reader chooses a panel. Without scripts, each can be opened in place."""
        return self.add("choice", Choice(label, panels, first, print_all))


@dataclass(frozen=True)
class Choice:
    label: str
    panels: Sequence[Section]
    first: int
    print_all: bool


@dataclass
class Page:
    """The answer, the sections, what was assumed, and last of all the ``method``."""

    title: str
    result: Result
    sections: Sequence[Section]
    assumed: Section | None = None
    method: Sequence[Section] = ()
    notices: Sequence[str] | None = None

    def render(self) -> str:
        """Return the page as HTML, with a notice if it has characters that HTML cannot hold."""
        notices = self.result.notices if self.notices is None else self.notices
        html = self._html(notices)
        if NOT_IN_A_PAGE.search(html):
            return NOT_IN_A_PAGE.sub("\ufffd", self._html([*notices, _CHARACTERS_REPLACED]))
        return html

    def _html(self, notices: Sequence[str]) -> str:
        environment = jinja2.Environment(
            loader=jinja2.PackageLoader("clinicopt.reports", "assets"),
            autoescape=True,
            trim_blocks=True,
            lstrip_blocks=True,
        )
        environment.globals["laid_out"] = partial(
            laid_out, headings=self.result._headings(), on_page=[]
        )
        decision, *rest = _SENTENCE_END.split(self.result.summary(), maxsplit=1)
        script = _asset("report.js")
        return environment.get_template("page.html").render(
            title=self.title,
            decision=decision,
            detail="".join(rest),
            notices=notices,
            sections=[*self.sections, *filter(None, [self.assumed]), *self.method],
            style=_asset("report.css"),
            script=script,
            script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        )


def _asset(name: str) -> str:
    return (resources.files("clinicopt.reports") / "assets" / name).read_text("utf-8")


def how(*paragraphs: str) -> Section:
    return Section("How this was worked out", [text for text in paragraphs if text])


def sampling_note(count: int, noun: str) -> str:
    return (
        f"The figures come from {count:,} simulated {noun}s that no search had seen. Every option "
        "met the same patients, so a difference between two is surer than either figure alone."
    )
