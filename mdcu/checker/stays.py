"""A booked visit, minute by minute: its phases, its steps, and which nurse does what."""

from typing import NamedTuple

from cliniccore.roster.shifts import Duty
from mdcu.problem.appointments import Appointment
from mdcu.problem.courses import Visit
from mdcu.problem.services import STEPS
from mdcu.problem.unit import Unit


class Part(NamedTuple):
    """A stretch of time that belongs to a nurse."""

    nurse: int
    begin: float
    end: float


class Stay(NamedTuple):
    """Minutes count from opening. ``leaves`` is when the shift of the first nurse ends."""

    booked: Appointment
    visit: Visit
    needed: float
    infuses: float
    finishes: float
    leaves: float
    tasks: list[Part]
    steps: dict[str, tuple[float, float]]

    @property
    def handover(self) -> float:
        """From when the patient is the second nurse's."""
        return max(self.infuses, min(self.leaves, self.finishes))

    def shared_out(self, begin: float, end: float) -> list[Part]:
        """A stretch of care, divided between the two nurses."""
        first, second = self.booked.setup_nurse, self.booked.finish_nurse
        if first == second:
            return [Part(first, begin, end)]
        return [Part(first, begin, self.handover), Part(second, self.handover, end)]


def stay_of(a: Appointment, visit: Visit, unit: Unit, duties: dict[int, Duty]) -> Stay:
    slot = unit.slot_minutes

    def rounded(minutes: float) -> float:
        return -(-minutes // slot) * slot

    setup, infusion, finish = map(rounded, visit[:3])
    shifts = duties[a.setup_nurse].shifts if a.setup_nurse in duties else ()
    leaves = max(
        [a.start, *(end // slot * slot for begin, end in shifts if begin <= a.start < end)]
    )
    infuses, finishes = a.start + setup, a.end - finish
    tasks = [Part(a.setup_nurse, a.start, infuses), Part(a.finish_nurse, finishes, a.end)]
    if visit.check_every_minutes:
        length = rounded(unit.check_minutes)
        every = max(visit.check_every_minutes // slot * slot, length)
        # Time that is booked beyond the treatment's length is slack, and has no checks.
        for k in range(1, int((min(infusion, finishes - infuses) - length) // every) + 1):
            end = infuses + k * every + length
            tasks.append(
                Part(a.setup_nurse if end <= leaves else a.finish_nurse, end - length, end)
            )
    steps = {
        step: (start, start + rounded(visit.minutes_of(step)))
        for step in STEPS
        if (start := a.start_of(step)) is not None and visit.minutes_of(step)
    }
    tasks = [task for task in tasks if task.begin < task.end]
    return Stay(a, visit, setup + infusion + finish, infuses, finishes, leaves, tasks, steps)
