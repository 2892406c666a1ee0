"""What goes wrong on the day: treatments that overrun, and patients who are late or absent."""

import math
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from cliniccore.errors import InputError
from cliniccore.files import FilePath
from cliniccore.settings import Number, Probability, Settings
from cliniccore.sim.distributions import MAX_CV, Delay, Distribution, Lateness, fixed

_Minutes = Annotated[Number, Field(gt=0, le=1440)]


class Actual(Settings):
    """How long treatments booked for so many minutes really take, from set-up to finishing."""

    booked: _Minutes
    mean: _Minutes
    sd: Annotated[Number, Field(ge=0, le=1440)]


class Disruptions(Settings):
    """What goes wrong on the day of treatment.

    Attributes
    ----------
    durations
        How long treatments really take, from set-up to finishing: rows of ``booked``, ``mean`` and
        ``sd`` (the standard deviation), in minutes. They are interpolated between rows, and scaled
        beyond them.
    overrun
        Added to every infusion.
    lateness
        Minutes after the appointment, or after its first step. Someone who is early waits for their
        time.
    no_show
        The chance that a patient does not come.
    blood_overrun, consult_overrun, mix_overrun
        Added to each of those steps.
    """

    durations: tuple[Actual, ...] = ()
    overrun: Delay | None = None
    lateness: Lateness | None = None
    no_show: Probability = 0
    blood_overrun: Delay | None = None
    consult_overrun: Delay | None = None
    mix_overrun: Delay | None = None

    @model_validator(mode="after")
    def _one_row_for_each_length(self) -> Self:
        if len({row.booked for row in self.durations}) < len(self.durations):
            raise InputError("durations: two rows have the same booked length. Remove one.")
        return self


def real_infusion(upset: Disruptions, booked: float, hands_on: float) -> Distribution:
    """The real infusion time, ``overrun`` apart, of one with so much set-up and finishing.

    Between the rows of ``durations`` it is interpolated, and beyond them scaled.
    """
    if not upset.durations:
        return fixed(booked)
    lengths, means, deviations = np.array(sorted((*dict(r).values(),) for r in upset.durations)).T
    scale = (booked + hands_on) / np.clip(booked + hands_on, lengths[0], lengths[-1])
    mean = scale * np.interp(booked + hands_on, lengths, means) - hands_on
    deviation = scale * np.interp(booked + hands_on, lengths, deviations)
    if mean <= 0:
        return fixed(0)
    return Distribution(distribution="gamma", mean=mean, cv=min(deviation / mean, MAX_CV))


def allowance(upset: Disruptions, booked: float, hands_on: float, deviations: float) -> float:
    """The minutes to add to a booking to cover its mean and so many standard deviations."""
    parts = [real_infusion(upset, booked, hands_on), upset.overrun or fixed(0)]
    spread = math.hypot(*(part.deviation for part in parts))
    return max(sum(part.expected for part in parts) + deviations * spread - booked, 0)


def read_disruptions(path: FilePath) -> Disruptions:
    """Read disruptions from a TOML file."""
    return Disruptions.from_toml(path)
