"""Frozen, validated settings that come from Python or TOML with the same clear errors."""

import datetime as dt
import json
import re
import tomllib
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from contextvars import ContextVar
from pathlib import Path
from typing import Annotated, Any, Generic, Self, TypeVar

import tomli_w
from pydantic import (
    BeforeValidator,
    ConfigDict,
    Field,
    StringConstraints,
    ValidationError,
)

from cliniccore import windows_paths
from cliniccore.errors import InputError, shown, unknown
from cliniccore.files import FilePath, read_text
from cliniccore.showing import Model, as_html, document

T = TypeVar("T")

MAX_SETTINGS_MB = 16
_LONGEST_SHOWN = 200  # characters of a list
# tomllib's time grows with the square of a dotted key's length.
_ENDLESS_KEY = re.compile(
    r"""(?:\.[ \t]*+(?:[\w-]++|"(?:\\.|[^"\n\\])*+"|'[^'\n]*+')[ \t]*+){100}"""
)

_folder: ContextVar[Path | None] = ContextVar("settings_folder", default=None)


class derived(Generic[T]):
    """Like `cached_property`, but out of sight of ``dict(settings)``."""

    def __init__(self, compute: Callable[[Any], T]) -> None:
        self._compute, self._key, self.__doc__ = compute, f"_{compute.__name__}", compute.__doc__

    def __get__(self, settings: Any, _: Any = None) -> T:
        if settings is None:
            return self  # type: ignore[return-value]
        if self._key not in settings.__dict__:
            settings.__dict__[self._key] = self._compute(settings)
        value: T = settings.__dict__[self._key]
        return value


def _not_boolean(value: object) -> object:
    if isinstance(value, bool):
        raise InputError(f"give a number, not {str(value).lower()}.")
    return value


def plausible_date(value: object) -> dt.date:
    if isinstance(value, str):
        with suppress(ValueError):
            value = dt.date.fromisoformat(value.strip())
    if not isinstance(value, dt.date) or not 1900 <= value.year <= 2200:
        raise InputError(f"{shown(value)} will not do as a date. Write it like 2027-01-04.")
    return value


Date = Annotated[dt.date, BeforeValidator(plausible_date)]
Whole = Annotated[int, BeforeValidator(_not_boolean)]
Number = Annotated[float, BeforeValidator(_not_boolean)]
Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=200)]
Probability = Annotated[Number, Field(ge=0, le=1)]


class Settings(Model):
    """Base of every problem description. Faults raise `InputError`, naming the key."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, ignored_types=(derived,)
    )

    def __init__(self, /, **values: Any) -> None:
        fields = type(self).model_fields
        for key in values:
            if key not in fields:
                raise InputError(unknown("setting", key, fields))
        try:
            super().__init__(**values)
        except ValidationError as error:
            raise InputError(describe(error)) from None

    @classmethod
    def __pydantic_init_subclass__(cls, **options: Any) -> None:
        document(cls)

    def _sentence(self) -> str:
        return f"{type(self).__name__}, with these settings."

    def _repr_html_(self) -> str:
        import pandas as pd

        rows = []
        for name, value in self.model_dump(mode="json", exclude_defaults=True).items():
            text = json.dumps(value, ensure_ascii=False).strip('"')
            many = isinstance(value, list) and len(text) > _LONGEST_SHOWN
            rows.append((name, f"{len(value):,} of them" if many else text))
        return as_html(self._sentence(), (), pd.DataFrame(rows, columns=["setting", "value"]))

    def replace(self, **changes: Any) -> Self:
        """Return a validated copy with some settings changed."""
        return type(self)(**{**dict(self), **changes})

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        copy = super().model_copy(update=update, deep=deep)
        for key in list(copy.__dict__):
            if isinstance(getattr(type(self), key[1:], None), derived):
                del copy.__dict__[key]
        return copy

    def to_toml(self) -> str:
        """The text of a file that `from_toml` reads back."""
        return tomli_w.dumps(self.model_dump(exclude_none=True, exclude_defaults=True))

    @classmethod
    def from_toml(cls, path: FilePath) -> Self:
        """Read settings from a TOML file."""
        return from_file(path, cls)


def from_file(path: FilePath, make: Callable[..., T]) -> T:
    """What ``make`` makes of a TOML file's keys. Its faults are reported as the file's."""
    text = read_text(path, MAX_SETTINGS_MB).replace("\u00a0", " ")
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    token = _folder.set(Path(path).parent)
    try:
        if _ENDLESS_KEY.search(text):
            raise RecursionError
        keys = tomllib.loads(text)
        windows_paths.refuse_misread_paths(keys)
        return make(**keys)
    except tomllib.TOMLDecodeError as error:
        if windows_paths.backslash_is_at_fault(text, str(error)):
            raise InputError(f"{path}: not valid TOML: {error}. {windows_paths.ADVICE}") from None
        raise InputError(
            f"{path}: not valid TOML: {error}. Write key = value, with text and clock times "
            "in straight quotes and a point for decimals."
        ) from None
    except RecursionError:
        raise InputError(f"{path}: nested too deeply. Settings need four levels.") from None
    except ValueError as error:
        raise InputError(f"{path}: {error}") from None
    finally:
        _folder.reset(token)


def distinct_names(what: str, items: Iterable[Any]) -> None:
    """Refuse two items whose names differ by letter case at most."""
    seen = set()
    for item in items:
        if item.name.casefold() in seen:
            raise InputError(f"more than one {what} is named {item.name!r}. Rename one.")
        seen.add(item.name.casefold())


def beside_settings(path: FilePath) -> Path:
    """Resolve a path that a settings file mentions against that file's folder."""
    return (_folder.get() or Path()) / path


def describe(error: ValidationError) -> str:
    """Word pydantic's first finding for a reader who has never met pydantic."""
    finding: Mapping[str, Any] = error.errors()[0]
    place = ".".join(f"#{part + 1}" if isinstance(part, int) else part for part in finding["loc"])
    if finding["type"] == "missing":
        return f"{place} is missing. Add it."
    if finding["type"] == "model_type" and "Distribution" in finding["msg"]:
        message = (
            f"{shown(finding['input'])} will not do. Give minutes as a bare number, or a "
            "distribution "
            'like { distribution = "lognormal", mean = 12, cv = 0.4 }.'
        )
    elif finding["type"] == "float_parsing":
        message = f"{shown(finding['input'])} will not do. Give a bare number; 10% is 0.1."
    elif finding["type"] == "value_error":
        message = str(finding["ctx"]["error"])
    else:
        message = finding["msg"].replace("Input should", "it should").replace("tuple", "list")
        message = f"{shown(finding['input'])} will not do; {message[0].lower()}{message[1:]}."
    return f"{place}: {message}" if place else message
