"""Running a page's blocks in order, in a process and a folder of their own."""

import hashlib
import io
import json
import os
import subprocess
import sys
from contextlib import redirect_stdout
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from manual.blocks import Block, Shown, blocks_in

ROOT = Path(__file__).parent.parent
_CACHE = ROOT / ".manual_cache"
_PACKAGES = ("cliniccore", "clinicopt", "mdcu", "apptrules", "consultseq", "mopass", "manual")
_TABLE_LINES, _SHELL_LINES = 6, 8  # that are shown


def shown_by(page: Path) -> list[Shown]:
    """It is run again only if its blocks or the product have changed."""
    blocks = [(block.kind, block.source) for block in blocks_in(page.read_text("utf-8"))]
    if not blocks:
        return []
    kept = _CACHE / f"{hashlib.sha256(repr([_product(), blocks]).encode()).hexdigest()[:24]}.json"
    if not kept.exists():
        with TemporaryDirectory() as folder:
            shown = run(page, Path(folder))
        _CACHE.mkdir(exist_ok=True)
        scratch = kept.with_suffix(f".{os.getpid()}")
        scratch.write_text(json.dumps(shown))
        scratch.replace(kept)
    return json.loads(kept.read_text())


@cache
def _product() -> str:
    files = sorted(file for name in _PACKAGES for file in (ROOT / name).rglob("*.*"))
    contents = (file.read_bytes() for file in files if "__pycache__" not in file.parts)
    return hashlib.sha256(b"".join(contents)).hexdigest()


def run(page: Path, folder: Path) -> list[Shown]:
    programs = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    environment = os.environ | {"PATH": programs, "PYTHONPATH": str(ROOT), "MPLBACKEND": "agg"}
    with TemporaryDirectory() as scratch:
        answer = Path(scratch) / "shown.json"
        command = [sys.executable, "-m", __name__, str(page.resolve()), str(answer)]
        ran = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
        if ran.returncode:
            raise RuntimeError(f"the code of {page} failed:\n{ran.stderr}")
        return json.loads(answer.read_text())


def _text_of(block: Block, names: dict[str, Any]) -> str:
    if block.kind == "python":
        with redirect_stdout(io.StringIO()) as printed:
            exec(compile(block.source, "the page", "exec"), names)
        return printed.getvalue().rstrip("\n") + "\n" * bool(printed.getvalue())
    if block.kind == "sh":
        commands = block.source.replace("\\\n", " ").splitlines()
        outputs = (
            subprocess.run(line, shell=True, check=True, stdout=subprocess.PIPE, encoding="utf-8")
            for line in commands
        )
        return "".join(_first(_SHELL_LINES, ran.stdout) for ran in outputs)
    text = Path(block.source).read_text("utf-8")
    return _first(_TABLE_LINES, text) if block.style == "csv" else text


def _first(most: int, text: str) -> str:
    lines = text.splitlines(keepends=True)
    return text if len(lines) <= most + 1 else "".join(lines[:most]) + "...\n"


def _figures() -> list[tuple[str, str]]:
    from matplotlib import pyplot

    drawn = []
    for figure in map(pyplot.figure, pyplot.get_fignums()):
        figure.savefig(svg := io.StringIO(), format="svg")
        axes = figure.axes[0]
        labels = (axes.get_title("left"), axes.get_ylabel(), axes.get_xlabel())
        drawn.append((f"Chart: {'; '.join(filter(None, labels)) or 'a timeline'}", svg.getvalue()))
    pyplot.close("all")
    return drawn


def _main(page: str, answer: str) -> None:
    import pandas as pd

    pd.set_option("display.width", 100, "display.max_columns", 20)
    names: dict[str, Any] = {}
    blocks = blocks_in(Path(page).read_text("utf-8"))
    shown = [Shown(text=_text_of(block, names), figures=_figures()) for block in blocks]
    Path(answer).write_text(json.dumps(shown))


if __name__ == "__main__":
    _main(*sys.argv[1:])
