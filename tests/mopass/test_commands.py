from pathlib import Path

import pytest


@pytest.mark.parametrize("name", ["template.csv", "template.xlsx"])
def test_a_written_template_is_scored_again(cli, name):
    cli("example", "breast-clinic", ".")
    Path("clinic.toml").write_text(Path("clinic.toml").read_text().replace("17:00", "09:30"))
    found = cli(
        "mopass",
        "search",
        "clinic.toml",
        "--sessions",
        500,
        "--patients",
        3,
        "--json",
        "--out",
        name,
        "--report",
        "r.html",
    ).json
    assert {"patients", "time_in_system", "overtime_risk"} <= found["front"][2].keys()
    assert found["front"][2]["template"][0].keys() == {"time", "type", "physician"}
    again = cli("mopass", "evaluate", "clinic.toml", name, "--sessions", 500, "--json").json
    assert again["template"] == found["front"][2]["template"]
