"""Patients ask for more names on the screen. How many can be shown, for at most a minute's wait?

The hospital is the paper's. The report goes to ``example-output/general-hospital``.
"""

from pathlib import Path

import clinicopt
import consultseq

folder = Path("example-output/general-hospital")
clinicopt.write_example("general-hospital", folder)
hospital = consultseq.read_hospital(folder / "clinic.toml")

print("Which calling rule is best today, with one name shown?")
costs = consultseq.display_costs(hospital, displays=(1, 2, 3, 4, 6), sessions=5_000)
today = costs.comparisons[0]
print(today)

print("\nA name on the screen is a promise, so a longer list decides earlier, knowing less:")
rule = today.rules[0]
table = costs.to_frame().query("name == @rule.name")
print(table.round(2).to_string(index=False))
clinicopt.write_report(costs, folder / "display.html")

longest = table[table["cost"] <= rule.cost + 1]["display"].max()
print(
    f"\nDecision: call in the order {rule.name}, and show {longest} names. To cut waits by much "
    f"more, relieve the bottleneck: {rule.bottleneck.room}, {rule.bottleneck.utilisation:.0%} busy."
)
