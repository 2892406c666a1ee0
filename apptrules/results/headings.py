"""What the columns of the tables mean."""

from cliniccore.headings import SHARED, Heading, Headings

SCHEDULES: Headings = {
    **SHARED,
    "name": Heading("Schedule"),
    "cost": Heading(
        "Cost",
        "Minutes of waiting, idle time and overtime, each at its price, added up; by default for "
        "each patient seen. Less is better.",
    ),
    "saving": Heading("Cost saved", "Beside the schedule that shows 0, on the same patients."),
    "mean_wait": Heading("Mean wait (minutes)"),
    "walk_in_wait": Heading("Walk-ins wait (minutes)"),
    "total_idle": Heading("Doctor idle (minutes a session)"),
    "overtime": Heading(
        "Overtime (minutes a session)", "Work after closing, averaged over all sessions."
    ),
    "overtime_risk": Heading("Sessions that run late"),
    "position": Heading("Appointment"),
    "minute": Heading("Minutes after opening"),
    "times": Heading("Appointments (minutes after opening)"),
    "size": Heading("Size", "How many numbers, symbols and operations the formula has."),
    "dimension_gap": Heading(
        "Error in units", "It is 0 if the formula adds like to like, and comes out in minutes."
    ),
    "trained_on": Heading("Seen by the search"),
    "optimised_cost": Heading(
        "Cost of the best times", "Times that are free to follow no formula."
    ),
    "best_manual": Heading("Best standard pattern"),
    "best_manual_cost": Heading("Its cost"),
}

FITS: Headings = {
    **SHARED,
    "class": Heading("Kind of patient"),
    "rows": Heading("Consultations"),
    "distribution": Heading("Curve"),
    "mean": Heading("Mean (minutes)"),
    "cv": Heading(
        "Variation", "The standard deviation divided by the mean. With 0, all take equally long."
    ),
    "distance": Heading(
        "Misfit",
        "The largest gap between the curve and the log, in the share of consultations that are "
        "over by a given time. Less is better.",
    ),
    "row": Heading("Row of the log"),
    "held": Heading("What the row says"),
}
