"""The code that decides figures, and the tests that are meant to guard each part of it."""

from typing import NamedTuple


class Area(NamedTuple):
    """``sources`` are patterns of files; ``::name`` after one keeps to that function.

    ``tests`` are files or folders, the quickest first. A fault that only a test elsewhere would
    notice counts as missed.
    """

    sources: tuple[str, ...]
    tests: tuple[str, ...]


def _files(folder: str, names: str) -> tuple[str, ...]:
    return tuple(f"{folder}/{name}.py" for name in names.split())


AREAS = {
    "checker": Area(("mdcu/checker/*.py",), ("tests/mdcu/checker",)),
    "bounds": Area(
        (
            *_files("mdcu/engine/flow", "demand groups model resources steps stocks"),
            "mdcu/methods/auto.py::upper_bound",
            "mdcu/methods/auto.py::_bed_time_bound",
            "mdcu/methods/earliest.py::finishing",
            "mdcu/methods/earliest.py::least_finishing",
            "mdcu/methods/method.py::whole_bound",
        ),
        ("tests/mdcu/bounds",),
    ),
    "kernel": Area(
        (
            *_files("cliniccore/sim", "kernel events lines calling desk features arrays simulator"),
            *_files("cliniccore/sim", "draws arrivals distributions empirical"),
        ),
        ("tests/cliniccore/sim", "tests/cliniccore/clinic"),
    ),
    "translation": Area(
        _files("cliniccore/clinic", "translation patients rostering"),
        ("tests/cliniccore/clinic",),
    ),
    "statistics": Area(
        (
            "cliniccore/statistics.py",
            *_files("cliniccore/clinic", "tally measures"),
            "mdcu/engine/simulation/scoring.py",
        ),
        ("tests/cliniccore/statistics", "tests/cliniccore/clinic"),
    ),
    "learning": Area(
        (
            *_files("cliniccore/learning", "delays demand drift duty findings inference judging"),
            *_files("cliniccore/learning", "lengths measures order queues replaying resources"),
            *_files("cliniccore/learning", "routes staffing types"),
        ),
        ("tests/cliniccore/learning", "tests/clinicopt/test_learning.py"),
    ),
    "diary": Area(
        (
            *_files("mdcu/questions", "diary diary_state"),
            *_files("mdcu/engine/desk", "book choosing clerk forecast gaps ledger pressure"),
        ),
        ("tests/mdcu/diary",),
    ),
}
