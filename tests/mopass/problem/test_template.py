import pytest

import mopass
from mopass import InputError
from tests.mopass.clinics import CLINIC


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("09:00,consalt,1", "row 3, column 'type'.*Did you mean 'consult'"),
        ("09:00,consult,4", "row 3, column 'physician'"),
        ("17:30,consult,1", "row 3, column 'time'"),
        ("soon,consult,1", "row 3, column 'time'"),
    ],
)
def test_a_bad_template_names_the_row(tmp_path, row, message):
    (tmp_path / "t.csv").write_text(f"time,type,physician\n8:00 AM,Follow-up,1\n{row}\n")
    with pytest.raises(InputError, match=message):
        mopass.evaluate(CLINIC, tmp_path / "t.csv")
