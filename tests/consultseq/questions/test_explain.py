import pytest

import consultseq
from consultseq.problem.policy import ORDERS
from tests.consultseq.hospitals import HOSPITAL


@pytest.mark.parametrize("order", ORDERS)
def test_a_fixed_order_explains_itself(order):
    found = consultseq.explain(HOSPITAL, order, sessions=3)
    assert (found.order, found.agreement[order], found.departures) == (order, 1, ())


def test_a_departure_is_described():
    found = consultseq.explain(HOSPITAL, "TY + 9*eq(TY, 0)*gt(UA, 0)", sessions=40)
    assert found.order == "scheduled>walk-in>return"
    assert (
        "booked patient, mostly when the minutes until the booked patient is due" in found.summary()
    )
