"""Reading the columns of `visit_rules.NEEDS`, from a waiting list or a table of regimens."""

from typing import Any

from cliniccore.tables import Table, strict
from mdcu.problem.visit_rules import NEEDS

_UNIT = r"(in )?(m|mins?|minutes|h|hrs?|hours|hh? mm)"
LENGTH = rf"((duration|length)( {_UNIT})?|(time )?{_UNIT})"
# Other obvious headings.
USUAL_LENGTHS = {
    "infusion_minutes": [
        rf"infusion ({LENGTH}|time)",
        rf"(treatment )?(duration|length)( {_UNIT})?|(treatment (time )?)?(mins|minutes|hours)",
    ],
    "setup_minutes": [rf"set ?up {LENGTH}"],
    "finish_minutes": [rf"finish(ing)? {LENGTH}"],
}
USUAL_NEEDS = {
    "place": [r"(bed (or )?chair|chair (or )?bed)"],
    "skills": [r"(required|nurse) skills?|skills? (required|needed)"],
    "blood_minutes": [rf"bloods?( test)? {LENGTH}"],
    "consult_minutes": [rf"(consult(ation)?|oncologist|doctor) {LENGTH}"],
    "mix_minutes": [rf"(mix(ing)?|compounding|pharmacy) {LENGTH}"],
    "shelf_minutes": [rf"shelf( life)? {_UNIT}"],
    "acuity": [r"acuity (score|level|points)"],
    "check_every_minutes": [rf"checks? every {_UNIT}"],
}


def read_need(table: Table, name: str) -> list[Any]:
    """One column's checked values."""
    values: list[Any]
    if name.endswith("_minutes"):
        values = strict.minutes(table, name)
    else:
        values = table.texts(name) if name == "mix_ahead" else table.numbers(name)
    return strict.checked(table, name, values, lambda value: NEEDS[name](name, value))
