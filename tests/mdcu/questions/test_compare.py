import pytest

import mdcu


def test_wilcoxon_comparison():
    cases = [mdcu.generate("small", seed=seed) for seed in range(6)]
    table = mdcu.compare(cases, ["auto", "fifo"]).set_index("method")
    assert table.p_value["auto"] == pytest.approx(1 / 2**6)  # six gains out of six
    assert (table.gain["fifo"], table.p_value["fifo"]) == (0, 1)
