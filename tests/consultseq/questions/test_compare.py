from functools import partial

import numpy as np
import pytest

import consultseq
from tests.consultseq.hospitals import HOSPITAL, TABLE

# With so many days, the margin of error is a small part of the half minute that is allowed.
compare = partial(consultseq.compare, HOSPITAL, sessions=25_000)


@pytest.mark.parametrize("display", [1, 3, 6])
def test_table_5(display):
    # The fixed orders and FCFS do not depend on the weights, so one run serves all four cases.
    waits = {r.name: r.waits for r in compare(display=display).rules}
    for row in TABLE[TABLE.rule != "GP"].to_dict("records"):
        weights = (row["alpha"], row["beta"], row["gamma"])
        cost = np.dot(weights, [one.mean for one in waits[row["rule"]].values()])
        if row["rule"] == "EST":
            cost = compare(["EST"], weights=weights, display=display).rules[0].cost
        assert cost == pytest.approx(row[f"display_{display}"], abs=0.5), row


@pytest.mark.parametrize("row", TABLE[TABLE.rule == "GP"].to_dict("records"))
def test_the_papers_printed_rules(row):
    weights, rule = (row["alpha"], row["beta"], row["gamma"]), consultseq.PAPER_RULES[row["case"]]
    assert compare([rule], weights=weights).rules[0].cost == pytest.approx(
        row["display_1"], abs=0.5
    )


def test_half_widths_match_the_spread_between_seeds():
    runs = [
        consultseq.compare(HOSPITAL, ["FCFS"], sessions=200, seed=s).rules[0] for s in range(100)
    ]
    spread = 1.97 * np.std([run.cost for run in runs], ddof=1)
    assert np.mean([run.half_width for run in runs]) == pytest.approx(spread, rel=0.2)


def test_tails_overtaking_rooms_and_the_cap():
    order = "scheduled>return>walk-in"
    free, capped = (
        consultseq.compare(HOSPITAL, [order], max_wait=cap, sessions=2000) for cap in (None, 45)
    )
    assert capped.rules[0].waits["walk-in"].p99 < 0.8 * free.rules[0].waits["walk-in"].p99
    assert free.rules[0].bottleneck.room == "imaging"
    assert free.rules[0].waits["walk-in"].overtaken_share > 0.8
    punctual = consultseq.compare(HOSPITAL.replace(lateness=None), ["FCFS"], sessions=200).rules[0]
    assert [one.overtaken_share for one in punctual.waits.values()] == [0, 0, 0]
    assert consultseq.Comparison.from_json(free.to_json()) == free
