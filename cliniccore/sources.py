"""A fingerprint of a module's source, together with all the source that it draws on."""

import hashlib
import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

_IMPORT = re.compile(
    r"^(?:from (?P<module>[\w.]+) import (?:\((?P<listed>[^)]*)\)|(?P<names>.*))"
    r"|import (?P<whole>[\w.]+))",
    re.MULTILINE,
)
_OUR_ROOT = Path(__file__).parent.parent


@cache
def fingerprint(module: str, file: str) -> str:
    """It changes when the module does, or any that it imports from its package or `cliniccore`."""
    path = Path(file)
    depth = module.count(".") + (path.name == "__init__.py")
    roots = {"cliniccore": _OUR_ROOT, module.partition(".")[0]: path.parents[depth]}
    seen, waiting = set(), [path]
    while waiting:
        if (path := waiting.pop()) not in seen:
            seen.add(path)
            waiting += _imported(path, tuple(roots.items()))
    return hashlib.sha256("\0".join(sorted(map(_text, seen))).encode()).hexdigest()


@cache
def _text(path: Path) -> str:
    return path.read_text("utf-8")


@cache
def _imported(path: Path, roots: tuple[tuple[str, Path], ...]) -> tuple[Path, ...]:
    def files(module: str) -> Iterator[Path]:
        if root := dict(roots).get(module.partition(".")[0]):
            stem = root.joinpath(*module.split("."))
            yield from filter(Path.is_file, (stem.with_suffix(".py"), stem / "__init__.py"))

    found: list[Path] = []
    for line in _IMPORT.finditer(_text(path)):
        module = line["module"] or line["whole"]
        own = [*files(module)]
        if not own or own[0].name != "__init__.py" or line["whole"]:
            found += own
            continue
        # From a package, a name is one of its modules, or else something in its __init__.py.
        for name in re.findall(r"(\w+)(?: as \w+)?", line["listed"] or line["names"]):
            found += [*files(f"{module}.{name}")] or own
    return tuple(found)
