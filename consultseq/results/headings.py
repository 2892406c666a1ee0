"""What the columns of the tables mean."""

from cliniccore.headings import SHARED, Heading, Headings

RULES: Headings = {
    **SHARED,
    "name": Heading("Whom to call"),
    "cost": Heading(
        "Weighted wait (minutes)", "The mean waits, averaged with your weights. Less is better."
    ),
    "saving": Heading("Minutes saved", "Beside the rule that shows 0, on the same patients."),
    "scheduled_wait": Heading(
        "Booked patients wait (minutes)",
        "Until they first see the doctor, and only once they are due.",
    ),
    "walk-in_wait": Heading("Walk-ins wait (minutes)"),
    "return_wait": Heading(
        "Patients sent for tests wait (minutes)",
        "In the test rooms' queues, for their results, and to see the doctor again.",
    ),
    "class": Heading("Patients"),
    "mean": Heading("Mean wait (minutes)"),
    "p90": Heading("Long wait (minutes)", "Nine patients in ten wait no longer than this."),
    "p99": Heading("Very long wait (minutes)", "99 patients in 100 wait no longer than this."),
    "overtaken_share": Heading(
        "Overtaken", "The share who see somebody who came later called before them."
    ),
    "queueing": Heading("Queueing (minutes a session)", "Added up over all patients."),
    "display": Heading("Names on the screen"),
    "order": Heading("Fixed order"),
    "agreement_share": Heading("Choices that follow it"),
}

AT_A_STATION: Headings = {
    **RULES,
    "cost": Heading(
        "Weighted wait in a visit (minutes)",
        "At every station, on average, with any weights that you gave. Giving up counts as two "
        "more hours.",
    ),
    "saving": Heading("Minutes saved", "Beside today's rule, on the same patients."),
    "change": Heading("Change from today (minutes)"),
}
