import pytest

import consultseq
from consultseq import InputError
from tests.consultseq.hospitals import HOSPITAL


@pytest.mark.parametrize(
    ("routes", "options", "message"),
    [
        ([{"rooms": [], "probability": 0.9}], {}, "sum to 0.9"),
        ([{"rooms": ["imagin"], "probability": 1}], {}, "route 1: unknown room.*'imaging'"),
        (None, {"weights": (0.5, 0.5, 0.5)}, "sum to 1.5"),
        (None, {"rules": ["TY + B3"]}, "unknown name 'B3'"),
        (None, {"rules": ["return>scheduled>walkin"]}, "Did you mean"),
        (None, {"display": -1}, "display"),
    ],
)
def test_bad_input(routes, options, message):
    with pytest.raises(InputError, match=message):
        patients = HOSPITAL.scheduled.replace(routes=routes or HOSPITAL.scheduled.routes)
        consultseq.compare(HOSPITAL.replace(scheduled=patients), **options)
