"""A matplotlib chart as an image for a page, with any points that the reader can choose."""

import base64
import io
import re
import warnings
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import matplotlib
from matplotlib.figure import Figure

_WIDTH = 10  # inches
NOT_IN_A_PAGE = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
# Text is left to the browser, which has glyphs for every script.
_STYLE: Any = {"svg.fonttype": "none", "svg.hashsalt": "clinicopt"}


class Link(NamedTuple):
    """A point of the chart, which opens a ``panel`` of the page's choice."""

    x: float
    y: float
    panel: int
    tip: str


class Picture(NamedTuple):
    """The ``links`` are in per cent of the image, from its top left."""

    caption: str
    svg: str
    links: list[Link]


def drawn(caption: str, draw: Callable[..., Any], height: float, links: Sequence[Link]) -> Picture:
    figure, text = Figure(figsize=(_WIDTH, height), layout="constrained"), io.StringIO()
    with warnings.catch_warnings(), matplotlib.rc_context(_STYLE):
        warnings.filterwarnings("ignore", "Glyph .* missing")
        draw(ax=(ax := figure.add_subplot()))
        figure.savefig(text, format="svg", metadata={"Date": None})
    to_image = ax.transData + figure.transFigure.inverted()
    places = ((link, *to_image.transform(link[:2])) for link in links)
    return Picture(
        caption,
        base64.b64encode(NOT_IN_A_PAGE.sub(" ", text.getvalue()).encode()).decode(),
        [link._replace(x=round(100 * x, 2), y=round(100 * (1 - y), 2)) for link, x, y in places],
    )
