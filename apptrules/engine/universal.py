"""`UNIVERSAL`: one evolved formula for a wide range of clinics, and the edges of that range."""

import math

from apptrules.engine.formulas import Formula, values_of
from apptrules.problem.clinic import Clinic
from cliniccore.errors import listing

NAME = "UNIVERSAL"
# Made by `python -m benchmarks.universal_rule evolve`.
_TEXT = (
    "L*(((i - 1.483*(0.8273 + CR)*PN - PW)*0.9523 + 0.2197 - 0.5833*CV"
    " - 0.8206*min(CR, CV))*(0.8991 + 0.1599*sqrt(sqrt((PN + CV)/CR)))/P)"
)

RANGE = {
    "patients": (6, 30),
    "cv": (0.25, 0.9),
    "no_show": (0.0, 0.3),
    "walk_in": (0.0, 0.2),
    "load": (0.85, 1.0),
    "idle_price": (1.0, 10.0),
}
OVERTIME_PRICE = 1.5  # times that of idle time
_WORDS = {
    "patients": ("the number of patients", "{:g}"),
    "cv": ("a consultation's CV", "{:.3g}"),
    "no_show": ("the no-show rate", "{:.0%}"),
    "walk_in": ("the walk-in rate", "{:.0%}"),
    "load": ("expected work as a share of the session", "{:.0%}"),
    "idle_price": ("the price of idle time over that of waiting", "{:.3g}"),
}
_SLACK = 0.005  # so that what prints as an edge of the range is inside it
_CR_PER_PRICE = 0.1


class Universal(Formula):
    def values(self, clinic: Clinic) -> dict[str, float]:
        """Rates and prices outside the range are taken at its edge: nothing is known beyond."""
        values, measures = values_of(clinic), _measures(clinic)
        held = {name: min(max(measures[name], low), high) for name, (low, high) in RANGE.items()}
        values |= {"CV": held["cv"], "V": held["cv"] * values["M"]}
        values |= {"PN": held["no_show"], "PW": held["walk_in"]}
        return values | {"CR": held["idle_price"] * _CR_PER_PRICE}


UNIVERSAL = Universal(_TEXT)


def _measures(clinic: Clinic) -> dict[str, float]:
    values, cost = values_of(clinic), clinic.cost
    work = values["P"] * values["M"] * (1 - values["PN"] + values["PW"])
    return {
        "patients": values["P"],
        "cv": values["CV"],
        "no_show": values["PN"],
        "walk_in": values["PW"],
        "load": work / values["L"],
        "idle_price": cost.idle / cost.wait if cost.wait else math.inf,
    }


def departures(clinic: Clinic) -> list[str]:
    """Every way in which the clinic is unlike those that the rule was bred on."""
    unlike, cost = [], clinic.cost
    for name, value in _measures(clinic).items():
        (low, high), (words, form) = RANGE[name], _WORDS[name]
        if not low - _SLACK <= value <= high + _SLACK:
            shown = map(form.format, (value, low, high))
            unlike.append("{} is {} (its range is {} to {})".format(words, *shown))
    others = {
        f"overtime is not priced at {OVERTIME_PRICE:g} times idle time": not math.isclose(
            cost.overtime, OVERTIME_PRICE * cost.idle, rel_tol=_SLACK
        ),
        "idle time stops at the last patient": cost.idle_until != "close",
        "patients come early or late": not clinic.punctual,
        "the doctor starts late": clinic.doctor_late is not None,
        "patients are in several classes": len(clinic.classes) > 1,
        "walk-ins follow the gpdr convention": clinic.convention == "gpdr" and clinic.walk_in > 0,
    }
    return unlike + [words for words, holds in others.items() if holds]


def range_notices(clinic: Clinic) -> tuple[str, ...]:
    if not (unlike := departures(clinic)):
        return ()
    return (
        f"This clinic is outside the range that {NAME} was made for: "
        f"{listing(unlike, len(unlike))}. Its times may be far from the best, which "
        "optimise finds.",
    )
