import pytest

import mdcu
from mdcu import InputError, Patient
from tests.mdcu.one_bed import PAIR, UNIT


def test_a_day_template_keeps_the_mix():
    # Two short and one long take 120 minutes, so two beds hold that twice in two hours.
    found = mdcu.day_template(UNIT.replace(beds=2, nurses=2), {20: 2, 50: 1})
    assert ([(c.minutes, c.starts) for c in found.classes], found.bound) == ([(30, 4), (60, 2)], 6)
    assert found.to_frame()[["30 min", "60 min"]].sum().tolist() == [4, 2]
    grouped = mdcu.day_template(UNIT, [Patient(str(k), 5 * k) for k in range(1, 9)], classes=[60])
    assert [(c.name, c.starts) for c in grouped.classes] == [("60 min", 2)]
    with pytest.raises(InputError, match="none holds a treatment of 60 minutes"):
        mdcu.day_template(UNIT, PAIR, classes=[30])


def test_a_mix_file_with_percentages(tmp_path):
    (tmp_path / "mix.csv").write_text("infusion minutes;share\n20;62,5 %\n50;37,5%\n")
    assert [share for _, share in mdcu.read_mix(tmp_path / "mix.csv").treatments] == [0.625, 0.375]
