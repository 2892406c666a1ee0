"""Listing the mutants of a file: each is the file with one slip that a programmer could make."""

import ast
import copy
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

_OPERATORS: dict[type[ast.operator], type[ast.operator]] = {
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.Div,
    ast.Div: ast.Mult,
    ast.FloorDiv: ast.Mult,
    ast.BitAnd: ast.BitOr,
    ast.BitOr: ast.BitAnd,
}
_COMPARISON_PAIRS = [
    (ast.Lt, ast.LtE),
    (ast.Gt, ast.GtE),
    (ast.Eq, ast.NotEq),
    (ast.In, ast.NotIn),
    (ast.Is, ast.IsNot),
]
_COMPARISONS: dict[type[ast.cmpop], type[ast.cmpop]] = {
    one: other for a, b in _COMPARISON_PAIRS for one, other in ((a, b), (b, a))
}
_FUNCTION_PAIRS = [
    ("min", "max"),
    ("minimum", "maximum"),
    ("fmin", "fmax"),
    ("argmin", "argmax"),
    ("any", "all"),
    ("floor", "ceil"),
]
_FUNCTIONS = {one: other for a, b in _FUNCTION_PAIRS for one, other in ((a, b), (b, a))}
_COMPILING_DECORATORS = {"compiled", "lean", "inner", "inlined", "shared"}
# These hold types and wording, and decide no figure.
_SKIPPED_FIELDS = {"annotation", "returns", "decorator_list"}
_SKIPPED_NODES = (ast.Raise, ast.Assert, ast.JoinedStr)

Code = ast.expr | ast.stmt


@dataclass(frozen=True)
class Mutant:
    """One change to one file.

    ``statement_lines`` are those of the statement that holds the change. They are empty if
    coverage cannot see it run, because it is compiled or runs on import.
    """

    path: str
    line: int
    before: str
    after: str
    source: str
    statement_lines: range

    def __str__(self) -> str:
        return f"{self.path}:{self.line}: {_brief(self.before)}  ->  {_brief(self.after)}"


def _brief(code: str, most: int = 110) -> str:
    text = " ".join(code.split())
    return text if len(text) <= most else text[: most - 3] + "..."


def mutants_in(root: Path, pattern: str) -> Iterator[Mutant]:
    """Yield every mutant of the files that match, or of the one function after ``::``."""
    files, _, function = pattern.partition("::")
    paths = sorted(root.glob(files))
    if not paths:
        raise FileNotFoundError(f"no file matches {files}. Correct mutation/areas.py.")
    for path in paths:
        source = path.read_text("utf-8")
        parts = ast.parse(source).body
        if function:
            parts = [p for p in parts if isinstance(p, ast.FunctionDef) and p.name == function]
            if not parts:
                raise LookupError(f"{files} has no {function}. Correct mutation/areas.py.")
        for part in parts:
            for node, lines in _walk(part, range(0), traced=False):
                changes = [(node, changed) for changed in _changes(node)]
                if isinstance(node, ast.If | ast.IfExp) and not isinstance(node.test, ast.UnaryOp):
                    changes.append((node.test, ast.UnaryOp(ast.Not(), node.test)))
                for old, new in changes:
                    yield Mutant(
                        path.relative_to(root).as_posix(),
                        old.lineno,
                        ast.unparse(old),
                        ast.unparse(new),
                        _spliced(source, old, new),
                        lines,
                    )


def _walk(
    node: ast.AST, lines: range, *, traced: bool, compiled: bool = False
) -> Iterator[tuple[Code, range]]:
    """Yield each node, with its statement's lines if it is ``traced``: run as plain Python."""
    if isinstance(node, _SKIPPED_NODES):
        return
    if isinstance(node, ast.stmt) and traced:
        lines = range(node.lineno, (node.end_lineno or node.lineno) + 1)
    if isinstance(node, Code):
        yield node, lines
    if isinstance(node, ast.FunctionDef):
        compiled = compiled or bool(
            _COMPILING_DECORATORS & {*map(ast.unparse, node.decorator_list)}
        )
    for field, value in ast.iter_fields(node):
        if field in _SKIPPED_FIELDS:
            continue
        in_body = isinstance(node, ast.FunctionDef) and field == "body"
        for child in value if isinstance(value, list) else [value]:
            if isinstance(child, ast.AST):
                runs_in_python = not compiled if in_body else traced
                yield from _walk(child, lines, traced=runs_in_python, compiled=compiled)


def _changes(node: Code) -> Iterator[Code]:
    """Yield each slip that could stand in the place of this node."""
    match node:
        case ast.BinOp() | ast.AugAssign() if type(node.op) in _OPERATORS:
            yield _with(node, op=_OPERATORS[type(node.op)]())
        case ast.Compare():
            for k, comparison in enumerate(node.ops):
                swapped = _COMPARISONS[type(comparison)]()
                yield _with(node, ops=[*node.ops[:k], swapped, *node.ops[k + 1 :]])
        case ast.BoolOp():
            yield _with(node, op=ast.Or() if isinstance(node.op, ast.And) else ast.And())
        case ast.UnaryOp():
            yield node.operand
        case ast.Constant(value=bool(truth)):
            yield ast.Constant(not truth)
        case ast.Constant(value=int(number)):
            yield ast.Constant(number + 1)
        case ast.Constant(value=float(number)):
            yield ast.Constant(2 * number or 1.0)
        case ast.Call(func=ast.Name(id=name)) if name in _FUNCTIONS:
            yield _with(node, func=ast.Name(_FUNCTIONS[name]))
        case ast.Call(func=ast.Attribute(value=owner, attr=name)) if name in _FUNCTIONS:
            yield _with(node, func=ast.Attribute(owner, _FUNCTIONS[name]))
    if _can_be_forgotten(node):
        yield ast.Pass()


def _can_be_forgotten(node: Code) -> bool:
    """Whether this is a statement that could be left out without leaving a name undefined."""
    match node:
        case ast.Expr(value=ast.Call()) | ast.AugAssign() | ast.Break() | ast.Continue():
            return True
        case ast.Assign(targets=[ast.Subscript()]):
            return True
    return False


def _with(node: Code, **fields: object) -> Code:
    changed = copy.copy(node)
    vars(changed).update(fields)
    return changed


def _spliced(source: str, node: Code, changed: Code) -> str:
    """Return the source with the text of ``node`` replaced."""
    assert node.end_lineno is not None and node.end_col_offset is not None
    lines = source.encode().splitlines(keepends=True)  # the parser counts columns in bytes
    head = b"".join(lines[: node.lineno - 1]) + lines[node.lineno - 1][: node.col_offset]
    tail = lines[node.end_lineno - 1][node.end_col_offset :] + b"".join(lines[node.end_lineno :])
    text = ast.unparse(changed)
    return head.decode() + (f"({text})" if isinstance(changed, ast.expr) else text) + tail.decode()
