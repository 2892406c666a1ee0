"""Running tests in a child process, on a copy of the project: as it is, or with one mutant."""

import json
import multiprocessing
import os
import resource
import shutil
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory

import coverage
import pytest

from mutation.areas import Area
from mutation.mutants import Mutant

# Each child is forked from a process that has these loaded, which saves seconds every time.
_PRELOADED = [
    "mutation.trials",
    "matplotlib.pyplot",
    "numba",
    "pandas",
    "pyomo.environ",
    "scipy.stats",
]
_NOT_COPIED = shutil.ignore_patterns(".*", "site", "build", "demo-output")
_PYTEST = ["-q", "-x", "--tb=short", "-p", "no:cacheprovider"]
_SLOWDOWN_ALLOWED = 3  # times the tests' usual seconds; a mutant that takes longer is in a loop
_SECONDS_TO_START = 15
_SECONDS_TO_COMPILE = 90
_MOST_BYTES = 12 * 2**30  # of address space, so that a mutant cannot fill the memory

_processes = multiprocessing.get_context("forkserver")
_processes.set_forkserver_preload(_PRELOADED)


@dataclass(frozen=True)
class Survey:
    """Each test's processor seconds, and by file and line the tests that run that line."""

    seconds: dict[str, float]
    runners: dict[str, dict[str, list[str]]]

    def tests_for(self, mutant: Mutant) -> list[str]:
        """Return the tests that could notice this mutant, the quickest first."""
        if not mutant.statement_lines:
            return sorted(self.seconds, key=self.seconds.__getitem__)
        by_line = self.runners.get(mutant.path, {})
        names = {name for line in mutant.statement_lines for name in by_line.get(str(line), ())}
        # What a fixture runs is noted under its file's name, since later tests may share it.
        tests = [test for test in self.seconds if {test, test.partition("::")[0], ""} & names]
        return sorted(tests, key=self.seconds.__getitem__)


def survey(root: Path, area: Area) -> Survey:
    """Run an area's tests unchanged. They must pass. This also fills the cache of compiled code."""
    with TemporaryDirectory() as scratch:
        answer, log = Path(scratch, "survey.json"), Path(scratch, "log")
        if _exit_code(_record_lines, root, area, answer, log):
            raise SystemExit(f"The tests fail without a mutant:\n{log.read_text()[-4000:]}")
        return Survey(**json.loads(answer.read_text()))


def is_caught(root: Path, mutant: Mutant, known: Survey) -> bool:
    """Whether a test fails, crashes or never ends with this mutant in place."""
    if not (tests := known.tests_for(mutant)):
        return False
    allowed = _SECONDS_TO_START + _SLOWDOWN_ALLOWED * sum(known.seconds[test] for test in tests)
    if not mutant.statement_lines:
        allowed += _SECONDS_TO_COMPILE
    with TemporaryDirectory() as scratch:
        copy = shutil.copytree(root, Path(scratch, "project"), ignore=_NOT_COPIED)
        code = _exit_code(_try_mutant, copy, mutant, tests, int(allowed))
    if code == pytest.ExitCode.NO_TESTS_COLLECTED:
        raise RuntimeError(f"no test was run for {mutant}")
    return code != 0


def _exit_code(work: Callable[..., None], *arguments: object) -> int | None:
    child = _processes.Process(target=work, args=arguments)
    child.start()
    child.join()
    return child.exitcode


def _enter(root: Path, log: Path) -> None:
    """Make this process import from ``root``, and write what it prints to ``log``."""
    os.chdir(root)
    sys.path.insert(0, str(root))
    os.environ["PYTHONPATH"] = str(root)
    file = os.open(log, os.O_WRONLY | os.O_CREAT)
    os.dup2(file, sys.stdout.fileno())
    os.dup2(file, sys.stderr.fileno())


class _LineRecorder:
    """A pytest plug-in that times each test, and tells coverage which one is running."""

    def __init__(self, tracer: coverage.Coverage) -> None:
        self.tracer = tracer
        self.seconds: dict[str, float] = {}

    @pytest.hookimpl(wrapper=True)
    def pytest_fixture_setup(self, request: pytest.FixtureRequest) -> Iterator[None]:
        self.tracer.switch_context(request.node.nodeid.partition("::")[0])
        return (yield)

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_call(self, item: pytest.Item) -> Iterator[None]:
        self.tracer.switch_context(item.nodeid)
        began = time.process_time()
        try:
            return (yield)
        finally:
            self.seconds[item.nodeid] = time.process_time() - began


def _record_lines(root: Path, area: Area, answer: Path, log: Path) -> None:
    _enter(root, log)
    patterns = [str(root / source.partition("::")[0]) for source in area.sources]
    tracer = coverage.Coverage(data_file=None, include=patterns, config_file=False)
    recorder = _LineRecorder(tracer)
    with tracer.collect():
        code = pytest.main([*_PYTEST, *area.tests], plugins=[recorder])
    data, runners = tracer.get_data(), defaultdict[str, dict[int, list[str]]](dict)
    for file in data.measured_files():
        runners[Path(file).relative_to(root).as_posix()] = data.contexts_by_lineno(file)
    answer.write_text(json.dumps({"seconds": recorder.seconds, "runners": runners}))
    sys.exit(int(code))


class _TestChooser:
    """A pytest plug-in that runs only these tests, in this order."""

    def __init__(self, tests: Sequence[str]) -> None:
        self.tests = tests

    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        by_name = {item.nodeid: item for item in items}
        items[:] = [by_name[test] for test in self.tests if test in by_name]


def _try_mutant(root: Path, mutant: Mutant, tests: list[str], seconds: int) -> None:
    _enter(root, root / "log")
    resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    if sys.platform == "linux":
        resource.setrlimit(resource.RLIMIT_AS, (_MOST_BYTES, _MOST_BYTES))
    (root / mutant.path).write_text(mutant.source, "utf-8")
    files = dict.fromkeys(test.partition("::")[0] for test in tests)
    sys.exit(int(pytest.main([*_PYTEST, *files], plugins=[_TestChooser(tests)])))
