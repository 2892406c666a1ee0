import pytest

from tests.consultseq.hospitals import TABLE


@pytest.mark.parametrize(
    ("words", "keys"),
    [
        ("compare --display 3 --rule TY --sessions 200", {"rules"}),
        (
            "evolve --effort 0 --training-sessions 50 --sessions 200",
            {"formula", "cost", "half_width", "seconds"},
        ),
        ("display-costs --sessions 50", {"comparisons"}),
        ("explain --rule EST", {"order"}),
    ],
)
def test_commands(cli, words, keys):
    cli("example", "general-hospital", ".")
    ran = cli(
        "consultseq",
        *words.split(),
        "clinic.toml",
        "--json",
        "--out",
        "o.xlsx",
        "--report",
        "o.html",
    )
    assert keys <= ran.json.keys()
    if "rules" in keys:
        assert {rule["name"] for rule in ran.json["rules"]} == {*TABLE.rule, "custom"} - {"GP"}
