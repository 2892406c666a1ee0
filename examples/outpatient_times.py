"""A clinic calls its patients in pairs, so that the doctor is never idle. Should it stop?

The log is synthetic. The report goes to ``example-output/outpatient-clinic``.
"""

from pathlib import Path

import apptrules
import clinicopt

folder = Path("example-output/outpatient-clinic")
clinicopt.write_example("outpatient-clinic", folder)

print("What does last year's log say?")
fit = apptrules.fit(
    folder / "log.csv", start_column="start", end_column="end", status_column="status"
)
print(fit, *fit.notices, sep="\n")
clinic = fit.to_clinic(session_minutes=210, patients=10)

print("\nHow do the pairs compare with the textbook rules?")
pairs = [30 * (patient // 2) for patient in range(clinic.patients)]
ranking = apptrules.compare(clinic, {"pairs": pairs} | {rule: rule for rule in apptrules.RULES})
print(ranking.to_frame()[["name", "cost", "mean_wait", "total_idle", "overtime"]].round(1))

print("\nAnd with the best times on the five-minute booking grid?")
best, today = apptrules.optimise(clinic, grid=5, baseline=pairs), apptrules.evaluate(clinic, pairs)
print(best)
clinicopt.write_report(best, folder / "times.html")

saving = best.savings["cost"]
verdict = "change the times" if saving.mean > saving.half_width else "keep the pairs"
print(
    f"\nDecision: {verdict}. The mean wait goes from {today.mean_wait:.1f} to {best.mean_wait:.1f} "
    f"minutes, and the doctor's overtime from {today.overtime:.1f} to {best.overtime:.1f}."
)
