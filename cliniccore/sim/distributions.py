"""Random durations, in minutes, written the same way in every package."""

import math
from collections.abc import Mapping
from functools import cache, cached_property
from numbers import Real
from typing import Annotated, Any, Self

import numpy as np
from pydantic import AfterValidator, BeforeValidator, Field, model_serializer, model_validator

from cliniccore.errors import InputError, listing, unknown
from cliniccore.jit import Floats
from cliniccore.settings import Number, Settings

MAX_CV = 20
_Minutes = Annotated[Number, Field(ge=-1e6, le=1e6)]
_PARAMETERS = {
    "fixed": ("value",),
    "exponential": ("mean",),
    "lognormal": ("mean", "cv"),
    "gamma": ("mean", "cv"),
    "weibull": ("mean", "cv"),
    "normal": ("mean", "cv"),
    "uniform": ("low", "high"),
    "triangular": ("low", "mode", "high"),
    "empirical": ("values",),
}


def _names_a_file(settings: Mapping[str, Any]) -> bool:
    return settings.get("distribution") == "empirical" and "values" not in settings


class Distribution(Settings):
    """A random length of time, in minutes. A plain number is a fixed one.

    A negative draw from a normal duration counts as 0, which raises the mean if ``cv`` is above
    about 0.4. Lateness may be negative.

    Attributes
    ----------
    distribution
        ``lognormal``, ``gamma``, ``weibull``, ``normal``, ``exponential``, ``uniform``,
        ``triangular``, ``fixed`` or ``empirical``. The lognormal usually suits consultations.
    mean
        For the first five of those.
    cv, sd
        For the first four, give one: the standard deviation divided by the mean, or the standard
        deviation itself.
    low, high
        The ends of a uniform or triangular one.
    mode
        The likeliest value of a triangular one.
    value
        For a fixed one.
    values
        For an empirical one, which draws from them. Or give a ``file``, which is read as
        `apptrules.fit` reads a log.
    """

    distribution: str
    mean: _Minutes | None = None
    cv: Annotated[Number, Field(ge=0, le=MAX_CV)] | None = None
    sd: Annotated[Number, Field(ge=0, le=1e6)] | None = None
    low: _Minutes | None = None
    mode: _Minutes | None = None
    high: _Minutes | None = None
    value: _Minutes | None = None
    values: Annotated[tuple[_Minutes, ...], Field(min_length=1)] | None = None

    def __init__(self, /, **values: Any) -> None:
        if not _names_a_file(values):
            super().__init__(**values)
            return
        from cliniccore.sim.empirical import read_empirical

        minutes, file = read_empirical(values)
        super().__init__(distribution="empirical", values=minutes)
        self.__dict__["_file"] = file  # like a cached property, it is neither compared nor saved

    @model_validator(mode="before")
    @classmethod
    def _number_is_fixed(cls, data: Any) -> Any:
        return {"distribution": "fixed", "value": data} if isinstance(data, Real) else data

    @model_validator(mode="after")
    def _parameters_agree(self) -> Self:
        name = self.distribution
        if name not in _PARAMETERS:
            raise InputError(unknown("distribution", name, _PARAMETERS))
        given = ["cv" if key == "sd" else key for key in self._given() if key != "distribution"]
        if sorted(given) != sorted(_PARAMETERS[name]):
            raise InputError(f"{name} takes {listing(_PARAMETERS[name])}, and nothing else.")
        corners = [x for x in (self.low, self.mode, self.high) if x is not None]
        if corners != sorted(corners):
            raise InputError(f"{listing(_PARAMETERS[name])} must be in rising order.")
        if self.mean is not None and not (name == "normal" and self.sd is not None):
            if self.mean <= 0:
                raise InputError("mean must be above 0. For a signed time, use normal with sd.")
            if self.deviation > MAX_CV * self.mean:
                raise InputError(f"sd is over {MAX_CV} times the mean. Lower it.")
        return self

    def _given(self) -> dict[str, Any]:
        return {key: value for key, value in self if value is not None}

    @model_serializer
    def _without_blanks(self) -> dict[str, Any]:
        return self._given()

    def __repr_args__(self) -> Any:
        return [(key, value) for key, value in self._given().items() if key != "values"]

    @cached_property
    def _moments(self) -> tuple[float, float]:
        if self.values is not None:
            return float(np.mean(self.values)), float(np.std(self.values))
        if self.low is not None and self.high is not None:
            a, b, c = self.low, self.high, self.mode
            if c is None:
                return (a + b) / 2, (b - a) / math.sqrt(12)
            return (a + b + c) / 3, math.sqrt((a - b) ** 2 + (a - c) ** 2 + (b - c) ** 2) / 6
        if self.mean is None:
            return self.value or 0.0, 0.0
        cv = 1 if self.cv is None else self.cv
        return self.mean, self.mean * cv if self.sd is None else self.sd

    @property
    def expected(self) -> float:
        """The mean, whatever the parameters."""
        return self._moments[0]

    @property
    def deviation(self) -> float:
        """The standard deviation, whatever the parameters."""
        return self._moments[1]

    def sample(self, rng: np.random.Generator, size: int | tuple[int, ...]) -> Floats:
        """Draw values. A normal one can be negative; durations count such a draw as 0."""
        mean, sd = self._moments
        if sd <= 1e-9 * abs(mean):
            return np.full(size, float(mean))
        low, high = self.low or 0.0, self.high or 0.0
        match self.distribution:
            case "exponential":
                return rng.exponential(mean, size)
            case "lognormal":
                variance = math.log1p((sd / mean) ** 2)
                return np.exp(rng.normal(math.log(mean) - variance / 2, math.sqrt(variance), size))
            case "gamma":
                return rng.gamma((mean / sd) ** 2, sd**2 / mean, size)
            case "weibull":
                shape = weibull_shape(sd / mean)
                return rng.weibull(shape, size) * (mean / math.gamma(1 + 1 / shape))
            case "normal":
                return rng.normal(mean, sd, size)
            case "uniform":
                return rng.uniform(low, high, size)
            case "triangular":
                return rng.triangular(low, self.mode or 0.0, high, size)
        return rng.choice(np.array(self.values), size)


@cache
def weibull_shape(cv: float) -> float:
    from scipy.optimize import brentq

    def excess(shape: float) -> float:
        return math.lgamma(1 + 2 / shape) - 2 * math.lgamma(1 + 1 / shape) - math.log1p(cv**2)

    return 1.28 / cv if cv < 1e-4 else float(brentq(excess, 0.05, 1e5))


def _never_negative(duration: Distribution) -> Distribution:
    least = min(*(duration.values or ()), duration.low or 0, duration.expected)
    if least < 0:
        raise InputError(f"a duration cannot be negative, but this one reaches {least:g}.")
    return duration


def _read_as(measure: str) -> BeforeValidator:
    """Tell an empirical file what it measures, which decides whether 0 and -5 are faults."""

    def told(given: Any) -> Any:
        if isinstance(given, Distribution) and (file := given.__dict__.get("_file")):
            given = given if file.measure == measure else file.settings
        if isinstance(given, Mapping) and _names_a_file(given):
            return Distribution(**{"measure": measure, **given})
        return given

    return BeforeValidator(told)


Duration = Annotated[Distribution, _read_as("duration"), AfterValidator(_never_negative)]
Delay = Annotated[Distribution, _read_as("delay"), AfterValidator(_never_negative)]  # may be 0
Lateness = Annotated[Distribution, _read_as("lateness")]  # negative is early


def fixed(minutes: float) -> Distribution:
    return Distribution(distribution="fixed", value=minutes)
