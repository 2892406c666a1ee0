"""Building a model stops soon after its limit is used up, in whichever stage that happens."""

import pytest

from cliniccore.stopping import Deadline, OutOfTime
from mdcu.engine.flow.model import FlowModel
from tests.mdcu.bounds.models import goal_of, many, unit_with


class PassesAtLook(Deadline):
    """A limit that is used up when it is looked at for the so-manyth time."""

    def __init__(self, looks):
        super().__init__()
        self.looks_left = looks

    @property
    def passed(self):
        self.looks_left -= 1
        return self.looks_left <= 0


@pytest.mark.parametrize(("exact", "looks_for_the_starts"), [(False, 1), (True, 9)])
def test_the_limit_is_looked_at_for_each_part_of_the_model(exact, looks_for_the_starts):
    # There is one kind of patient, one course, one shape, one resource (the beds) and one link
    # from starts to visits. The exact model adds the nine starts one by one.
    goal = goal_of(unit_with(), many(1, 20))
    for look in range(1, 5 + looks_for_the_starts + 1):
        with pytest.raises(OutOfTime):
            FlowModel(goal, [[0]], PassesAtLook(look), exact)
