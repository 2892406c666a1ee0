"""Which of a file's headings stands for which of a reader's columns."""

import json
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from cliniccore.errors import InputError, listing, nearest, unknown
from cliniccore.tables.options import ReadOptions

_LONGEST = 200  # characters of a heading that are looked at


class MissingColumn(InputError):
    """A column is absent, or there twice. A reader that knows another layout can then try that."""


def key(heading: object) -> str:
    """A heading without its letter case, spacing and punctuation."""
    return _key(str(heading))


@lru_cache(maxsize=1024)
def _key(heading: str) -> str:
    text = unicodedata.normalize("NFKC", heading).casefold()
    return re.sub(r"[\W_]+", "", text) or text


def words(heading: object) -> str:
    """``due date`` for ``DueDate``, ``DUE_DATE`` or ``Due-date:``."""
    text = unicodedata.normalize("NFKC", str(heading)[:_LONGEST]).replace("#", " no ")
    text = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text)
    return " ".join(re.findall(r"[^\W_]+", text.casefold()))


@dataclass
class Match:
    """Each column's position. ``guessed`` were found by a usual heading, and ``rivals`` by two."""

    positions: dict[str, int] = field(default_factory=dict)
    guessed: list[str] = field(default_factory=list)
    rivals: dict[str, list[int]] = field(default_factory=dict)


@dataclass(frozen=True)
class Wanted:
    """The columns that a reader looks for.

    ``usual`` has patterns for the `words` of a column's other obvious headings, the likeliest
    first. ``has_flags`` is false for a table that only a settings file can name.
    """

    required: Sequence[str]
    optional: Sequence[str] = ()
    usual: Mapping[str, Sequence[str]] = field(default_factory=dict)
    has_flags: bool = True

    @property
    def names(self) -> list[str]:
        return list(dict.fromkeys([*self.required, *self.optional]))

    def named(self, options: ReadOptions) -> dict[str, str]:
        """The user's ``columns``, with our names as we spell them."""
        ours = {key(name): name for name in self.names}
        for name in options.columns:
            if key(name) not in ours:
                raise InputError(
                    f"columns: {unknown('name', name, self.names)} Ours goes first, and the "
                    "file's heading second."
                )
        return {ours[key(name)]: heading for name, heading in options.columns.items()}

    def match(self, header: Sequence[Any], options: ReadOptions) -> Match:
        """A column is the one that the user names, else ours by name, else by a usual heading."""
        named, found = self.named(options), Match()
        where: dict[str, list[int]] = {}
        for position, heading in enumerate(header):
            if heading is not None:
                where.setdefault(key(heading), []).append(position)
        reserved = {*map(key, [*named.values(), *options.ignore_columns])}
        for name in self.names:
            places = where.get(key(named[name]), []) if name in named else []
            if len(places) > 1:  # "Time" and "time" are told apart if the user does so
                places = [k for k in places if str(header[k]) == named[name]] or places
            if name not in named and key(name) not in reserved:
                places = where.get(key(name), [])
            if places:
                found.positions[name] = places[0]
            if len(places) > 1:
                found.rivals[name] = places
        reserved |= {*map(key, self.names)}
        free = {
            position: words(header[position])
            for heading, places in where.items()
            for position in places
            if heading not in reserved
        }
        for name in self.names:
            if name not in found.positions and name not in named:
                self._guess(name, free, found)
        return found

    def _guess(self, name: str, free: dict[int, str], found: Match) -> None:
        for pattern in map(re.compile, self.usual.get(name, ())):
            places = [position for position, text in free.items() if pattern.fullmatch(text)]
            if len(places) == 1:
                found.positions[name] = places[0]
                found.guessed.append(name)
                del free[places[0]]
            elif places:
                found.rivals[name] = places
            if places:
                return

    def likeness(self, row: Sequence[Any], options: ReadOptions) -> tuple[int, ...]:
        """How like the header a row is: the required columns, those that are no guess, and all."""
        found = self.match(row, options)
        there = {*found.positions, *found.rivals}
        required = there.intersection(self.required)
        sure = required.intersection(found.positions).difference(found.guessed)
        return len(required), len(sure), len(there)

    def checked(self, header: Sequence[Any], options: ReadOptions, place: str) -> Match:
        """`match`, refusing a header in which a column is missing or is there twice."""
        if not header:
            needs = listing(self.required) or "a name for each column"
            raise MissingColumn(f"{place}: the table is empty. It needs a header: {needs}.")
        found, named = self.match(header, options), self.named(options)
        headings = [str(heading)[:40] for heading in header if heading is not None]
        for name, places in found.rivals.items():
            if name in found.positions:
                raise MissingColumn(f"{place}: the column {name!r} appears twice. Rename one.")
            if name in self.required:
                raise InputError(self.which(name, [str(header[k]) for k in places], place))
        spare = [
            str(heading)[:40]
            for position, heading in enumerate(header)
            if heading is not None and position not in found.positions.values()
        ]
        missing = [n for n in self.names if n not in found.positions]
        for name in (name for name in missing if name in named):
            guess = nearest(named[name], spare, cutoff=0.5)
            remedy = f"Did you mean {guess!r}?" if guess else "Give one of these."
            raise MissingColumn(
                f"{place}: there is no column {named[name]!r} among {listing(headings, 20)}. "
                + remedy
            )
        if missing := [name for name in missing if name in self.required]:
            guesses = {name: nearest(name, spare, cutoff=0.6) for name in missing}
            hint = "".join(f" Is {name!r} the column {g!r}?" for name, g in guesses.items() if g)
            raise MissingColumn(
                f"{place}: there is no column {' or '.join(map(repr, missing))} among "
                f"{listing(headings, 20)}.{hint} Say which is which with "
                f"{self.naming({name: guess or 'HEADING' for name, guess in guesses.items()})}, "
                "or add what is missing."
            )
        return found

    def which(self, name: str, headings: Sequence[str], place: str) -> str:
        """Ask which of several headings is meant."""
        return (
            f"{place}: {name!r} could be the column {' or '.join(map(repr, headings))}. "
            f"Choose one, as with {self.naming({name: headings[0]})}."
        )

    def naming(self, columns: Mapping[str, str]) -> str:
        """The option that gives these headings, as the user would write it."""
        if self.has_flags:
            flags = " ".join(f'--column "{ours}={theirs}"' for ours, theirs in columns.items())
            return f"columns ({flags})"
        pairs = ", ".join(f'{ours} = "{theirs}"' for ours, theirs in columns.items())
        return f"columns = {{ {pairs} }}"

    def filtering(self, heading: str, values: Sequence[str]) -> str:
        """The option that leaves out the rows with these values, as the user would write it."""
        if self.has_flags:
            return f'without (--without "{heading}={",".join(values)}")'
        return f'without = {{ "{heading}" = {json.dumps(values, ensure_ascii=False)} }}'

    def ignoring(self, heading: str) -> str:
        """The option that passes over a column, as the user would write it."""
        if self.has_flags:
            return f'ignore_columns (--ignore-column "{heading}")'
        return f'ignore_columns = ["{heading}"]'
