"""An infusion unit gives each referral the first free slot, and its urgent patients are late.

Would a template, or a diary that keeps room, have done better last quarter? The unit and its
referrals are synthetic. The reports go to ``example-output/infusion-booking``.
"""

from pathlib import Path

import clinicopt
import mdcu

folder = Path("example-output/infusion-booking")
clinicopt.write_example("referral-quarter", folder)
unit = mdcu.read_unit(folder / "unit.toml")
earlier, last_quarter = (
    mdcu.read_history(folder / f"{name}.csv") for name in ("earlier", "referrals")
)

print("What template would the quarter before have suggested?")
template = mdcu.week_template(unit, earlier, present=folder / "template.csv", effort=12, runs=5)
print(template)
template.write(folder / "new-template.xlsx")
clinicopt.write_report(template, folder / "template.html")

print("\nAnd how would last quarter have gone? No policy sees a referral before it comes.")
replay = mdcu.replay(unit, last_quarter, earlier=earlier, template=template, effort=5)
print(replay.to_frame().round(2).to_string(index=False))
clinicopt.write_report(replay, folder / "replay.html")

today = replay.outcome("first free slot")
best = min(map(replay.outcome, ("template", "diary")), key=lambda outcome: outcome.missed_due)
print(
    f"\nDecision: book by the {best.policy}. It would have missed {best.missed_due} due dates in "
    f"place of {today.missed_due}. Patients who can wait pay for that: the mean wait goes from "
    f"{today.days_waited:.1f} to {best.days_waited:.1f} days."
)
