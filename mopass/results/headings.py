"""What the columns of the tables mean."""

from cliniccore.headings import SHARED, Heading, Headings

TEMPLATES: Headings = {
    **SHARED,
    "patients": Heading("Patients booked"),
    "time_in_system": Heading("Mean stay (minutes)", "From arriving to leaving."),
    "dominated": Heading("Beaten", "Some template books more patients, and they stay no longer."),
    "crowding": Heading(
        "Crowding distance", "For researchers: how far the point lies from its neighbours."
    ),
    "bottleneck": Heading("Busiest"),
    "settled": Heading("Search finished", "If not, it ran out of time, and more patients may fit."),
}
