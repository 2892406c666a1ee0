"""Store each page's present output in its own text: ``python -m manual.refresh [PAGE ...]``."""

import sys
from pathlib import Path

from manual.blocks import as_source, rewritten
from manual.running import ROOT, shown_by

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]

if __name__ == "__main__":
    for page in [*map(Path, sys.argv[1:])] or PAGES:
        page.write_text(rewritten(page.read_text("utf-8"), shown_by(page), as_source), "utf-8")
