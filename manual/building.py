"""Putting fresh output, charts, generated reference and typeset equations into the pages."""

import html
import logging
import posixpath
import re
from pathlib import Path
from typing import Any

from latex2mathml.converter import convert
from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

from manual import reference
from manual.blocks import Block, Shown, as_source, rewritten
from manual.running import shown_by

_MATHS = re.compile(r'<(span|div) class="arithmatex">\s*\\[(\[](.*?)\\[)\]]\s*</\1>', re.DOTALL)
_log = logging.getLogger("mkdocs.manual")
_pages: dict[str, str] = {}


def on_files(files: Files, config: MkDocsConfig) -> Files:
    for file in files.documentation_pages():
        _log.info("Running %s", file.src_uri)
        _pages[file.src_uri] = _built(file, files, config)
    return files


def _built(file: File, files: Files, config: MkDocsConfig) -> str:
    page, made = Path(str(file.abs_src_path)), list[str]()

    def attach(content: str, suffix: str) -> str:
        made.append(f"{page.stem}-{len(made) + 1}.{suffix}")
        uri = posixpath.join(posixpath.dirname(file.src_uri), made[-1])
        files.append(File.generated(config, uri, content=content))
        return made[-1]

    def write(block: Block, shown: Shown) -> str:
        if block.kind == "report":
            name = attach(shown["text"], "html")
            return (
                f'<iframe class="report" title="The report" src="{name}"></iframe>\n\n'
                f'<a href="{name}">Open this report on a page of its own.</a>\n'
            )
        if block.kind == "file":
            return as_source(block, shown)
        parts = [f"```{block.kind}\n{block.source}```\n"] * (not block.hidden)
        parts += [f"``` {{ .text .output .no-copy }}\n{shown['text']}```\n"] * bool(shown["text"])
        parts += [f"![{about}]({attach(svg, 'svg')})\n" for about, svg in shown["figures"]]
        return "\n".join(parts)

    return reference.filled_in(rewritten(page.read_text("utf-8"), shown_by(page), write))


def on_page_markdown(markdown: str, page: Any, **others: Any) -> str:
    return _pages[page.file.src_uri]


def on_page_content(content: str, **others: Any) -> str:
    """MathML needs neither a script nor a network."""

    def typeset(found: re.Match[str]) -> str:
        return convert(html.unescape(found[2]), display="block" if found[1] == "div" else "inline")

    return _MATHS.sub(typeset, content)
