"""Appointment rules and optimised times beside the published and best-known figures."""

import numpy as np

import apptrules
from clinicopt import published

SESSIONS = 1_000_000


def show(name: str, ratios: list[float]) -> None:
    change = np.array(ratios) - 1
    print(f"{name:52}{len(change):4} rows: {change.min():+.3%} to {change.max():+.3%}", flush=True)


def main() -> None:
    cells = []
    for row in published.table("apptrules_table6").to_dict("records"):
        ranking = apptrules.compare(published.gpdr_clinic(row), sessions=SESSIONS // 4)
        cells += [rule.cost / row[rule.name] for rule in ranking.rules]
    show("Table VI: simulated / printed", cells)
    for name, cases, grid in (
        ("Kaandorp and Koole", published.kaandorp_koole(), 5),
        ("Denton and Gupta", published.denton_gupta(), None),
    ):
        best = [apptrules.optimise(case[0], grid=grid, sessions=SESSIONS) for case in cases]
        theirs = [apptrules.evaluate(c, times, sessions=SESSIONS).cost for c, times, _ in cases]
        printed = [cost / case[2] for cost, case in zip(theirs, cases, strict=True)]
        show(f"{name}: simulated / printed", printed)
        show(
            f"{name}: optimised / their times",
            [b.cost / cost for b, cost in zip(best, theirs, strict=True)],
        )
    ratios, seconds = [], []
    for clinic, times in published.gpdr_clinics():
        found = apptrules.optimise(clinic, sessions=SESSIONS // 4)
        ratios.append(found.cost / apptrules.evaluate(clinic, times, sessions=SESSIONS // 4).cost)
        seconds.append(found.seconds)
    show("24 clinics: optimised / best-known times", ratios)
    print(f"median seconds to optimise: {np.median(seconds):.1f}")


if __name__ == "__main__":
    main()
