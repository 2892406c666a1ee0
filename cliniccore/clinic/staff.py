"""Staff and rooms: how many there are, their hours, and whom they call next."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from cliniccore.clock import ClockTime
from cliniccore.errors import InputError, shown
from cliniccore.settings import Name, Number, Settings, Whole

PHYSICIAN = "physician"
MAX_MEMBERS = 1_000
Count = Annotated[Whole, Field(ge=1, le=MAX_MEMBERS)]


def _number_or_name(value: Any) -> Any:
    if isinstance(value, str) and 0 < len(value.strip()) <= 200:
        return value.strip()
    if isinstance(value, bool) or value not in range(1, MAX_MEMBERS + 1):
        raise InputError(f"{shown(value)} will not do. Give a name, or a number from 1.")
    return int(value)


Member = Annotated[int | str, BeforeValidator(_number_or_name)]


def distinct_people(what: str, names: tuple[str, ...]) -> None:
    seen = set()
    for name in names:
        if name.casefold() in seen:
            raise InputError(f"more than one {what} is named {name!r}. Rename one.")
        seen.add(name.casefold())


class Resource(Settings):
    """A pool of staff or rooms behind one queue.

    Attributes
    ----------
    name
        Steps refer to it by this.
    count
        How many there are. With ``names``, it is by default their number.
    names
        They tell its members apart in shifts, breaks and a roster.
    """

    name: Name
    count: Count = 1
    names: Annotated[tuple[Name, ...], Field(max_length=MAX_MEMBERS)] = ()

    def __init__(self, /, **values: Any) -> None:
        if isinstance(names := values.get("names"), list | tuple) and names:
            values.setdefault("count", len(names))
        super().__init__(**values)

    @model_validator(mode="after")
    def _names_fit(self) -> Self:
        distinct_people(self.name, self.names)
        if len(self.names) > self.count:
            raise InputError(
                f"{self.name} has {len(self.names)} names, but count is {self.count}. Remove a "
                "name, with that member's shifts and breaks."
            )
        return self


class Break(Settings):
    """Nothing starts during a break, but a step that is under way is finished.

    Attributes
    ----------
    resource
        A pool's name, or ``physician``.
    number, name
        One of its members. By default it is for them all.
    start, end
        It ends on time, even if it began late.
    """

    resource: Name
    start: ClockTime
    end: ClockTime
    number: Count | None = None
    name: Name | None = None


class Shift(Settings):
    """Hours on duty. A member's own shifts replace those that are for all.

    Attributes
    ----------
    resource
        A pool's name, or ``physician``.
    number, name
        One of its members. By default it is for them all.
    start, end
        By default opening and closing.
    off
        They do not work at all.
    """

    resource: Name
    start: ClockTime | None = None
    end: ClockTime | None = None
    number: Count | None = None
    name: Name | None = None
    off: bool = False

    @model_validator(mode="after")
    def _off_has_no_times(self) -> Self:
        if self.off and (self.start or self.end):
            raise InputError("a shift that is off has no start or end. Remove them.")
        return self


class Calling(Settings):
    """Whom a resource calls next. Text alone stands for ``by``.

    Attributes
    ----------
    by
        ``arrival``, ``appointment``, ``priority``, or a formula whose least value goes next.
    display
        How many names are chosen ahead and shown. Nobody passes them.
    max_wait
        Whoever has waited this many minutes goes next, whatever the rule.
    queues
        Booked, walk-in and returning patients stand in three queues, and only the head of a queue
        can be called.
    max_passes
        With ``queues``: how many patients may be called ahead of the head of a queue.
    """

    by: Annotated[str, Field(max_length=50_000)] = "arrival"
    display: Annotated[Whole, Field(ge=0, le=1000)] = 0
    max_wait: Annotated[Number, Field(ge=0)] | None = None
    queues: bool = False
    max_passes: Annotated[Whole, Field(ge=0, le=1_000_000)] | None = None

    @model_validator(mode="after")
    def _passes_need_queues(self) -> Self:
        if self.max_passes is not None and not self.queues:
            raise InputError("max_passes needs queues = true. Add that, or use max_wait.")
        return self


CallingOrText = Annotated[
    Calling, BeforeValidator(lambda given: {"by": given} if isinstance(given, str) else given)
]
