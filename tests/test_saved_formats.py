"""Files that users have saved must open whole in every later release. Never regenerate these."""

import json
from pathlib import Path

import pytest

import apptrules
import consultseq
import mdcu
import mopass
from cliniccore import sim

FOLDER = Path(__file__).parent / "saved"
PUBLIC = [
    getattr(p, name) for p in (apptrules, consultseq, mdcu, mopass, sim) for name in p.__all__
]
RESULTS = {kind.FORMAT: kind for kind in PUBLIC if hasattr(kind, "FORMAT")}


@pytest.mark.parametrize("name", RESULTS)
def test_version_1_opens_whole(name):
    path = FOLDER / f"{name}.v1.json"
    result = RESULTS[name].load(path)
    assert result.to_dict() == json.loads(path.read_text())
    assert len(result.to_frame()) > 0
