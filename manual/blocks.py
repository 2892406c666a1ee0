"""The blocks of a page that are run, or that are filled in when it is run.

``python`` and ``sh`` blocks are run. A block with a ``title`` shows that file, and ``report``
shows an HTML report. A ``text`` block straight after code holds what it printed.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypedDict

_BLOCK = re.compile(
    r"^(?P<hidden><!-- hide the code -->\n)?```(?P<kind>python|sh)\n(?P<code>.*?)^```\n"
    r"(?:\n```text\n(?P<stored>.*?)^```\n)?"
    r'|^```(?P<language>\w+) title="(?P<file>[^"\n]+)"\n(?P<content>.*?)^```\n'
    r"|^<!-- report: (?P<report>\S+) -->\n",
    re.MULTILINE | re.DOTALL,
)


class Block(NamedTuple):
    """``source`` is code, or a path. ``stored`` is what the page's own text shows for it.

    ``style`` is the language of what is shown: a file's own, or ``text`` for what code printed.
    """

    kind: str
    source: str
    style: str
    stored: str
    hidden: bool = False


class Shown(TypedDict):
    """What running a block gave. Each figure is its description and its SVG."""

    text: str
    figures: list[tuple[str, str]]


def _block(found: re.Match[str]) -> Block:
    if found["report"]:
        return Block("report", found["report"], "", "")
    if found["file"]:
        return Block("file", found["file"], found["language"], found["content"])
    return Block(found["kind"], found["code"], "text", found["stored"] or "", bool(found["hidden"]))


def blocks_in(page: str) -> Iterator[Block]:
    return map(_block, _BLOCK.finditer(page))


def rewritten(page: str, shown: Sequence[Shown], write: Callable[[Block, Shown], str]) -> str:
    each = iter(shown)
    return _BLOCK.sub(lambda found: write(_block(found), next(each)), page)


def as_source(block: Block, shown: Shown) -> str:
    """The block as a page stores it, so that it also reads well unbuilt."""
    if block.kind == "report":
        return f"<!-- report: {block.source} -->\n"
    if block.kind == "file":
        return f'```{block.style} title="{block.source}"\n{shown["text"]}```\n'
    code = "<!-- hide the code -->\n" * block.hidden + f"```{block.kind}\n{block.source}```\n"
    return code + f"\n```{block.style}\n{shown['text']}```\n" * bool(shown["text"])
