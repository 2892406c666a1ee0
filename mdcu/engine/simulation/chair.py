"""A visit in the chair, as steps for the kernel.

A limit on a nurse's patients is a station with that many servers, held while the patient is in that
nurse's care. A patient takes one server for each point of acuity, and goes through a gate to do so,
so that two patients never each hold half of what they need.
"""

from typing import NamedTuple

from cliniccore import sim
from cliniccore.sim.distributions import Distribution, fixed
from cliniccore.sim.network import MAX_STEPS
from mdcu.problem.disruptions import Disruptions, real_infusion
from mdcu.problem.unit import Unit

CARERS = ("starter", "finisher")
LIMITS = ("watch", "gate", "acuity")
_OTHER_STEPS = 11  # at most, beside those for acuity and checks


class Treatment(NamedTuple):
    """Times are minutes into the infusion. From ``second_from``, the finisher makes the checks."""

    phases: tuple[float, ...]
    acuity: int = 0
    checks: tuple[float, ...] = ()
    second_from: float | None = None


class _Steps:
    def __init__(self, treatment: Treatment, unit: Unit) -> None:
        self._acuity = min(treatment.acuity, unit.acuity_per_nurse or 0)
        self._ratio = unit.patients_per_nurse and unit.ratio_counts
        self.steps, self.held = [sim.Step("seated", "place", fixed(0))], ["seated"]
        self.carer = CARERS[0]

    def add(self, name: str, station: str | None, minutes: float | Distribution) -> None:
        length = minutes if isinstance(minutes, Distribution) else fixed(minutes)
        self.steps.append(sim.Step(name, station, length, holding=list(self.held)))

    def _hold(self, limit: str, number: int = 0) -> str:
        name = f"{self.carer} {limit} {number}"
        self.add(name, f"{self.carer} {limit}", 0)
        self.held.append(name)
        return name

    def take_into_care(self) -> None:
        if self._ratio == "everyone":
            self._hold("watch")
        if self._acuity:
            gate = self._hold("gate")
            for point in range(self._acuity):
                self._hold("acuity", point)
            self.held.remove(gate)

    def start_watching(self) -> None:
        if self._ratio == "infusions":
            self._hold("watch")

    def stop_watching(self) -> None:
        if self._ratio == "infusions":
            self.held = [name for name in self.held if "watch" not in name]


def kind_of(treatment: Treatment, unit: Unit, upset: Disruptions) -> tuple[sim.Kind, list[int]]:
    """The kind, and which of its steps divide up the infusion. The last draws its length."""
    (setup, infusion, finish), built, parts = treatment.phases, _Steps(treatment, unit), []
    built.take_into_care()
    built.add("set-up", "starter" if setup else None, setup)
    if infusion:
        built.start_watching()
    most_checks = (MAX_STEPS - _OTHER_STEPS - 2 * treatment.acuity) // 2
    events = [(time, True) for time in treatment.checks[:most_checks]]
    if unit.same_nurse and treatment.second_from is not None:
        events.append((min(treatment.second_from, infusion), False))
    elapsed = 0.0
    for k, (time, is_check) in enumerate(sorted(events)):
        parts.append(len(built.steps))
        built.add(f"infusing {k}", None, max(time - elapsed, 0))
        elapsed = max(time, elapsed)
        if is_check:
            second = (
                treatment.second_from is not None
                and time + unit.check_minutes > treatment.second_from
            )
            parts.append(len(built.steps))
            built.add(f"check {k}", CARERS[second], unit.check_minutes)
            elapsed += unit.check_minutes
        else:
            built.carer, built.held = CARERS[1], ["seated"]
            built.take_into_care()
            if elapsed < infusion:
                built.start_watching()
    parts.append(len(built.steps))
    built.add("infusion", None, real_infusion(upset, infusion, setup + finish))
    if upset.overrun:
        built.add("overrun", None, upset.overrun)
    built.stop_watching()
    built.add("finishing", "finisher" if finish else None, finish)
    if unit.turnover_minutes:
        built.held = ["seated"]
        built.add("turnover", None, unit.turnover_minutes)
    name = repr(treatment.phases if treatment == Treatment(treatment.phases) else tuple(treatment))
    return sim.Kind(name, built.steps, no_show=upset.no_show, lateness=upset.lateness), parts
