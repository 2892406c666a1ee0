"""What the columns of a learnt clinic's tables mean."""

from cliniccore.headings import SHARED, Heading, Headings

LEARNT: Headings = {
    **SHARED,
    "observed": Heading("In the log"),
    "simulated": Heading(
        "In the model",
        "The margin is how far so few days stray by chance, 19 times in 20, if the model is right.",
    ),
    "verdict": Heading(
        "Verdict",
        "A measure fails if the log is well outside that margin, and by enough to matter.",
    ),
    "hour": Heading("Hour from"),
    "distribution": Heading("Curve"),
    "mean": Heading("Mean (minutes)"),
    "sd": Heading("Standard deviation (minutes)", "How far a typical time lies from the mean."),
    "misfit_share": Heading(
        "Misfit",
        "The largest gap between the curve and the log, in the share of steps that are over by a "
        "given time. Less is better.",
    ),
}
