"""A tree as text that parses back to the same values, as LaTeX, and as an Excel formula."""

from collections.abc import Callable, Mapping

from cliniccore.gp.operators import CONSTANT, LARGE, Operator
from cliniccore.gp.trees import Node, Tree, fold

_ATOM = 9  # the precedence of what never needs brackets
_Piece = tuple[str, int]
_FOR_ZERO = {"div": f"{LARGE:.0f}", "div_or_keep": "x"}


def _number(value: float) -> str:
    return repr(value).removesuffix(".0")


def _leaf(name: Callable[[str], str]) -> Callable[[Node], _Piece]:
    def piece(node: Node) -> _Piece:
        text = _number(node.value) if node.code == CONSTANT else name(node.name)
        return text, _ATOM

    return piece


def _operands(operator: Operator, pieces: list[_Piece], brackets: str) -> list[str]:
    # Even a + (b + c) keeps its brackets: floating-point sums depend on their order.
    return [
        brackets.format(text)
        if precedence < operator.precedence + side or (side and text.startswith("-"))
        else text
        for side, (text, precedence) in enumerate(pieces)
    ]


def to_text(tree: Tree) -> str:
    def branch(operator: Operator, pieces: list[_Piece]) -> _Piece:
        if not operator.symbol:
            return f"{operator.name}({', '.join(text for text, _ in pieces)})", _ATOM
        sign = f" {operator.symbol} " if operator.precedence == 1 else operator.symbol
        return sign.join(_operands(operator, pieces, "({})")), operator.precedence

    return fold(tree, _leaf(str), branch)[0]


def to_latex(tree: Tree) -> str:
    """Protection is shown: roots are of absolute values, and division by zero is defined."""

    def branch(operator: Operator, pieces: list[_Piece]) -> _Piece:
        if operator.symbol in ("", "/"):
            return operator.latex.format(*(text for text, _ in pieces)), _ATOM
        operands = _operands(operator, pieces, r"\left({}\right)")
        return operator.latex.format(*operands), operator.precedence

    def name(text: str) -> str:
        return text if len(text) == 1 else r"\mathrm{" + text.replace("_", r"\_") + "}"

    body = fold(tree, _leaf(name), branch)[0]
    used = sorted({node.name for node in tree} & _FOR_ZERO.keys())
    return body + "".join(rf"\qquad (x/0 := {_FOR_ZERO[division]})" for division in used)


def to_excel(tree: Tree, cells: Mapping[str, str]) -> str:
    """An Excel expression, without its ``=``. ``cells`` gives each variable's reference."""

    def leaf(node: Node) -> str:
        text = _number(node.value).upper() if node.code == CONSTANT else cells[node.name]
        return f"({text})" if text.startswith("-") else text

    return fold(tree, leaf, lambda operator, arguments: operator.excel.format(*arguments))
