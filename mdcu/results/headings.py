"""What the columns of the tables mean."""

from cliniccore.headings import SHARED, Heading, Headings

PLAN: Headings = {
    "bed": Heading("Place"),
    "setup_nurse": Heading("Set up by nurse"),
    "finish_nurse": Heading("Finished by nurse"),
    "blood_start": Heading("Blood test at"),
    "consult_start": Heading("Oncologist at"),
    "mix_start": Heading("Drug mixed at"),
    "mix_day": Heading("Drug mixed on"),
    "wait_minutes": Heading("Wait (minutes)", "Between the patient's first step and the chair."),
    "margin_minutes": Heading(
        "Kept free (minutes)", "The end of each day, in which nothing is booked."
    ),
    "days_waited": Heading("Days waited", "From the request to the plan's first day."),
    "treatment_minutes": Heading(
        "Treatment (minutes)", "From the start of set-up to the end of finishing."
    ),
    "listed": Heading("Patients on the list"),
    "minutes": Heading("On duty (minutes)"),
    "hands_on_minutes": Heading(
        "With patients (minutes)", "Setting up, checking and finishing. Watching is not counted."
    ),
    "utilisation": Heading("Busy", "Time with patients, as a share of time on duty."),
    "change": Heading("Change", "Reassigned means another place or nurse, at the same time."),
    "needed_by": Heading("Needed by", "When the patient's set-up ends."),
    "at_least": Heading("Proven minimum", "It cannot be done with fewer. It may take more."),
}

STRESS: Headings = {
    **SHARED,
    "wait": Heading(
        "Mean wait (minutes)",
        "For a place, for a nurse, or for a step before the chair that runs late.",
    ),
    "overtime_risk": Heading("Chance of running late", "That work goes on past closing."),
    "peak_occupancy": Heading("Most places in use"),
    "peak_present": Heading("Most patients there", "It also counts those who wait for a place."),
    "step_delay": Heading(
        "Wait for earlier steps (minutes)",
        "The part that comes from a late blood test, consultation or drug.",
    ),
    "expired_drugs": Heading(
        "Drugs expired", "They outlast their shelf life before the infusion ends."
    ),
}

OPTIONS: Headings = {
    **SHARED,
    "padding": Heading("Each treatment is booked for"),
    "margin": Heading("Kept free (minutes)", "The end of each day, in which nothing is booked."),
    "patients": Heading("Patients booked"),
    "cost_in_patients": Heading("Patients lost", "Beside the plan with no buffer."),
    "missed": Heading("Due dates missed"),
    "gain": Heading("More than today"),
    "bound": Heading("Most possible", "It is proven that no plan books more."),
}

TEMPLATE: Headings = {
    "name": Heading("Length"),
    "minutes": Heading("Longest treatment (minutes)"),
    "demand_share": Heading("Share of the list"),
    "starts": Heading("Starts a day"),
}

POLICIES: Headings = {
    "policy": Heading("Way of booking"),
    "turned_away": Heading(
        "Turned away", "They get no visit, although they are due within the period."
    ),
    "left_for_later": Heading("Left for later", "They get no visit, and are not yet due."),
    "missed_due": Heading("Due dates missed", "The first visit is late, or is not booked."),
    "fewer_missed": Heading("Fewer missed", "Than with the first free slot."),
    "days_waited": Heading("Mean wait (days)", "From the referral to the first visit."),
    "add_on_days_waited": Heading(
        "Add-ons' mean wait (days)", "An add-on is a patient who is due at short notice."
    ),
    "peak_chairs": Heading("Most places in use", "On an average day."),
    "nurse_load": Heading(
        "Nurses busy", "The share of their hours that goes on set-up, checks and finishing."
    ),
    "busiest_hour": Heading(
        "Nurses busy at the peak", "The same share, in an average day's fullest hour."
    ),
    "minutes": Heading("Length (minutes)", "From the start of set-up to the end of finishing."),
    "count": Heading("Slots"),
    "reserved": Heading("Reserved for add-ons"),
}
