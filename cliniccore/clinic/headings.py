"""What the columns of a clinic's tables mean."""

from cliniccore.headings import SHARED, Heading, Headings

FIGURES: Headings = {
    **SHARED,
    "wait_change": Heading(
        "Change in the wait (minutes)", "From the first row, on the same patients."
    ),
    "wait_once_due": Heading(
        "Mean wait once due (minutes)", "It leaves out any waiting before the appointment's time."
    ),
    "stay": Heading("Mean stay (minutes)", "From arriving to leaving."),
    "seen": Heading("Patients seen"),
    "hour": Heading("Hour from"),
    "arrivals": Heading("Patients who arrive"),
    "waiting_room": Heading(
        "In the waiting room", "The mean number who have neither a member of staff nor a room."
    ),
}
