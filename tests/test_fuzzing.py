"""Sound files, damaged at random: every reader gives an answer or an `InputError`."""

import io
import zipfile
from contextlib import suppress
from functools import partial
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import apptrules
import clinicopt
import consultseq
import mdcu
import mopass
from cliniccore.errors import InputError

EXPORTS = Path(__file__).parent / "exports"
PIECES = [
    *(b"", b"-", b"0", b"9" * 25, b"1e999", b"nan", b".", b",", b";", b'"', b"\n", b"\r", b"\0"),
    *(b"\xff", b"[", b"]", b"{", b"}", b"=", b"<", b"true", b"24:00", b"0001-01-01", b"9999-12-31"),
    *(b"(", b")", b"^", b"%", "\u00b2".encode(), "\u0663".encode(), b"[[]]", b"mon", b"off"),
]
EDITS = st.lists(
    st.tuples(st.integers(0, 10**6), st.integers(0, 10), st.sampled_from(PIECES)),
    min_size=1,
    max_size=3,
)


def damaged(data, edits):
    for place, length, piece in edits:
        place %= len(data) + 1
        data = data[:place] + piece + data[place + length :]
    return data


def fit(path):
    return apptrules.fit(path, start_column="start", end_column="end", status_column="status")


READERS = [
    ("rostered-unit", "unit.toml", mdcu.read_unit),
    ("rostered-unit", "roster.csv", mdcu.read_roster),
    ("rostered-unit", "waitlist.csv", mdcu.read_waitlist),
    ("rostered-unit", "disruptions.toml", mdcu.read_disruptions),
    ("outpatient-clinic", "clinic.toml", apptrules.read_clinic),
    ("outpatient-clinic", "log.csv", fit),
    ("general-hospital", "clinic.toml", consultseq.read_hospital),
    ("breast-clinic", "clinic.toml", mopass.read_clinic),
]


@pytest.mark.parametrize(
    ("example", "name", "read"), READERS, ids=[f"{e}/{n}" for e, n, _ in READERS]
)
def test_damaged_files(example, name, read, tmp_path):
    clinicopt.write_example(example, tmp_path)
    path = tmp_path / name
    lines = [line.partition(b"#")[0] for line in path.read_bytes().splitlines()]
    sound = b"\n".join(lines[:15] if name.endswith(".csv") else lines)
    path.write_bytes(sound)
    assert read(path)

    @settings(max_examples=60)
    @given(EDITS)
    def check(edits):
        path.write_bytes(damaged(sound, edits))
        with suppress(InputError):
            read(path)

    check()


@pytest.mark.parametrize("path", sorted(EXPORTS.glob("*-*.csv")), ids=lambda path: path.stem)
def test_damaged_exports(path, tmp_path):
    codes = {"D": "7-19", "N": "19-7", "AL": "off"}
    read = {
        "log": partial(apptrules.fit, timezone="Europe/London"),
        "list": mdcu.read_waitlist,
        "roster": partial(mdcu.read_roster, codes=codes),
    }[path.stem.split("-")[0]]

    @settings(max_examples=30)
    @given(EDITS)
    def check(edits):
        (tmp_path / "a.csv").write_bytes(damaged(path.read_bytes(), edits))
        with suppress(InputError):
            assert read(tmp_path / "a.csv") is not None

    check()


def test_damaged_workbooks(tmp_path):
    unit, listed = mdcu.generate("small")
    path = tmp_path / "plan.xlsx"
    mdcu.solve(unit, listed.patients[:3], method="fifo").write(path)
    assert len(mdcu.read_appointments(path, unit)) == 3
    with zipfile.ZipFile(io.BytesIO(path.read_bytes())) as book:
        parts = {name: book.read(name) for name in book.namelist()}

    @settings(max_examples=60)
    @given(st.sampled_from([*parts, *["xl/worksheets/sheet1.xml"] * 10]), EDITS)
    def check(victim, edits):
        with zipfile.ZipFile(path, "w") as book:
            for name, data in parts.items():
                book.writestr(name, damaged(data, edits) if name == victim else data)
        with suppress(InputError):
            mdcu.read_appointments(path, unit)

    check()


@settings(max_examples=200)
@given(st.sampled_from(list(apptrules.PAPER_RULES.values())), EDITS)
def test_a_damaged_formula_is_refused_or_prints_back(text, edits):
    try:
        formula = apptrules.Formula(damaged(text.encode(), edits).decode(errors="replace"))
    except InputError:
        return
    assert apptrules.Formula(str(formula)).tree == formula.tree


@pytest.mark.parametrize(
    "text", ["a=" + "[" * 10**5, "a." * 10**6 + "a=1", "x={" + '"a" . ' * 10**5], ids=len
)
def test_endless_nesting_is_refused(text, tmp_path):
    (tmp_path / "unit.toml").write_text(text)
    with pytest.raises(InputError, match="nested too deeply"):
        mdcu.read_unit(tmp_path / "unit.toml")
