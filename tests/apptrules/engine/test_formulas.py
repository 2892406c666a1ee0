import math

import pytest

import apptrules
from apptrules import Formula
from clinicopt import published
from tests.apptrules.clinics import CLINICS


@pytest.mark.parametrize(("name", "number"), [("rule 24", 8), ("rule 25", 9), ("rule 26", 13)])
def test_the_papers_rules_beat_its_mean_result_in_their_clinics(name, number):
    formula = apptrules.PAPER_RULES[name]
    printed = published.table("apptrules_table6").GPDR[number]
    assert Formula(formula).dimension_gap == 0
    assert apptrules.evaluate(CLINICS[number][0], formula).cost < 1.02 * printed


@pytest.mark.parametrize(
    "text", [*apptrules.PAPER_RULES.values(), "if(i - 3, 30*i, -5)", "L/(4 - i)"]
)
def test_the_excel_formula_gives_the_same_times(text):
    clinic, column = CLINICS[9][0], [0]
    cell = Formula(text).excel(clinic)[1:].replace("IFERROR(", "IFERROR(lambda: ")

    def if_error(work, fallback):
        try:
            return work()
        except ZeroDivisionError:
            return fallback

    excel = {"IF": lambda c, a, b: a if c else b, "IFERROR": if_error, "N": float, "ABS": abs}
    excel |= {"MAX": max, "MIN": min, "SQRT": math.sqrt, "ROW": lambda: len(column) + 1}
    for _ in range(clinic.patients):
        column.append(eval(cell, excel | {"A1": column[-1]}))
    assert column[1:] == pytest.approx(Formula(text).times(clinic))


def test_a_repair_says_what_it_changed():
    repaired, [change] = Formula("i*M + sqrt(i)/V").repair()
    assert (str(repaired), change.old, change.new, change.depth) == (
        "i*M + sqrt(i)*V",
        "div",
        "mul",
        2,
    )
