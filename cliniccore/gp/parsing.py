"""A small, safe parser for formulas. Nothing in the text is ever run."""

import math
import re
import unicodedata
from collections.abc import Mapping

from cliniccore.errors import InputError, shown, unknown
from cliniccore.gp.operators import CONSTANT, by_name
from cliniccore.gp.trees import Language, Tree, depths, number, operator_node

MAX_CHARACTERS, MAX_NODES, MAX_DEPTH = 50_000, 5_000, 100

_TOKEN = re.compile(r"\s*((?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?|[^\W\d]\w*|\*\*|\S)")
_TYPOGRAPHY = str.maketrans("\u2212\u2013\u00d7\u00b7\u2217\u00f7{}", "--***/()")


def parse(text: str, language: Language, constants: Mapping[str, float] | None = None) -> Tree:
    """Read ``i*M + min(i, 2)*V``, or prefix form such as ``*(-(a, b), c)``.

    ``constants`` are further names that stand for numbers.
    """
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"the formula is longer than the limit of {MAX_CHARACTERS:,} characters.")
    parser = _Parser(text, language, constants or {})
    tree = parser.expression()
    parser.expect("")
    if max(depths(tree)) > MAX_DEPTH:
        raise parser.fault(f"it is nested deeper than the limit of {MAX_DEPTH}.")
    return tree


class _Parser:
    def __init__(self, text: str, language: Language, constants: Mapping[str, float]) -> None:
        plain = unicodedata.normalize("NFKC", text.replace("\u00b2", "^2")).translate(_TYPOGRAPHY)
        self.tokens = [(match[1], match.start(1)) for match in _TOKEN.finditer(plain.rstrip())]
        self.tokens.append(("", len(plain)))
        self.text, self.at, self.nesting = text, 0, 0
        operators = [by_name(name) for name in language.operators]
        self.operators = {operator.symbol or operator.name: operator for operator in operators}
        self.names = {name: number(value) for name, value in constants.items()} | language.leaves

    @property
    def next(self) -> str:
        return self.tokens[self.at][0]

    def fault(self, problem: str) -> InputError:
        place = f"at character {self.tokens[self.at][1] + 1}" if self.next else "at its end"
        return InputError(f"the formula {shown(self.text)}, {place}: {problem}")

    def take(self, *tokens: str) -> bool:
        found = self.next in tokens
        self.at += found
        return found

    def expect(self, token: str) -> None:
        if self.next != token:
            wanted = repr(token) if token else "an operator such as + or *"
            raise self.fault(f"expected {wanted}. Check the brackets, and write 2*i for 2i.")
        self.at += bool(token)

    def apply(self, name: str, *arguments: Tree) -> Tree:
        if name not in self.operators:
            raise self.fault(unknown("function", name, self.operators))
        operator = self.operators[name]
        if len(arguments) != operator.arity:
            raise self.fault(f"{name} takes {operator.arity} arguments, not {len(arguments)}.")
        if 1 + sum(map(len, arguments)) > MAX_NODES:
            raise self.fault(f"it has more than the limit of {MAX_NODES:,} nodes.")
        return sum(arguments, (operator_node(operator.name),))

    def expression(self, symbols: tuple[str, str] = ("+", "-")) -> Tree:
        def operand() -> Tree:
            return self.expression(("*", "/")) if "+" in symbols else self.factor()

        tree = operand()
        while (symbol := self.next) in symbols:
            self.at += 1
            tree = self.apply(symbol, tree, operand())
        return tree

    def factor(self) -> Tree:
        self.nesting += 1
        if self.nesting > MAX_DEPTH + 1:
            raise self.fault(f"it is nested deeper than the limit of {MAX_DEPTH}.")
        if self.next == "-" and not self._starts_prefix_form():
            self.at += 1
            tree = self.factor()
            if tree[0].code == CONSTANT:
                tree = (number(-tree[0].value),)
            else:
                tree = self.apply("*", (number(-1),), tree)
        else:
            tree = self._power(self._atom())
        self.nesting -= 1
        return tree

    def _starts_prefix_form(self) -> bool:
        """Whether the bracket after this sign holds two arguments."""
        level = 0
        for token, _ in self.tokens[self.at + 1 :]:
            level += (token == "(") - (token == ")")
            if level <= 0 or (level == 1 and token == ","):
                return level == 1
        return False

    def _power(self, base: Tree) -> Tree:
        if not self.take("^", "**"):
            return base
        if self.next not in ("2", "3", "4"):
            raise self.fault("only the powers 2, 3 and 4 are known. Write a product instead.")
        tree = base
        for _ in range(int(self.next) - 1):
            tree = self.apply("*", tree, base)
        self.at += 1
        return tree

    def _atom(self) -> Tree:
        token = self.next
        if self.take("("):
            tree = self.expression()
            self.expect(")")
            return tree
        if re.match(r"\.?[0-9]", token):
            if not math.isfinite(float(token)):
                raise self.fault("the number is too large.")
            self.at += 1
            return (number(float(token)),)
        if token and self.tokens[self.at + 1][0] == "(" and token not in self.names:
            self.at += 2
            arguments = [self.expression()]
            while self.take(","):
                arguments.append(self.expression())
            self.expect(")")
            return self.apply(token.lower(), *arguments)
        if token not in self.names:
            if token.isidentifier():
                raise self.fault(unknown("name", token, self.names))
            raise self.fault("expected a number, a name or a bracket.")
        self.at += 1
        return (self.names[token],)
