"""The compile cache never gives wrong code, whatever happens to the sources or to its files."""

import gc
import importlib
import io
import os
import pickle
import shutil
import subprocess
import sys
from collections import namedtuple
from pathlib import Path

import numba
import numpy as np
import pytest

import cliniccore
from cliniccore import jit, jit_fingerprint, jit_store, progress
from cliniccore.jit_fingerprint import describe_type, fingerprint

ROOT = Path(cliniccore.__file__).parent.parent
FILES = {
    "__init__": "",
    "numbers": "FACTOR = 2\n",
    "callee": """from cliniccore.jit import inner
from . import numbers
@inner
def scaled(x):
    return numbers.FACTOR * x
""",
    "caller": """from cliniccore.jit import compiled
from sample import callee
@compiled
def answer(x):
    return callee.scaled(x) + 1
""",
}
ASK = "from sample.caller import answer; print(answer(10), len(answer.stats.cache_hits))"


class Sample:
    """A package whose kernel gives 2 x 10 + 1, in a folder of its own."""

    def __init__(self, folder):
        self.folder = folder
        (folder / "sample").mkdir(parents=True)
        self.write(**FILES)

    def write(self, **files):
        for name, text in files.items():
            (self.folder / "sample" / f"{name}.py").write_text(text)

    def entries(self):
        return sorted((self.folder / "sample" / "__pycache__").glob("*"))

    def kernel(self):
        """Import the package as a new process would, which is far quicker than starting one."""
        forget_sample()
        jit_fingerprint._first_descriptions.clear()
        sys.path.insert(0, str(self.folder))
        try:
            return importlib.import_module("sample.caller").answer
        finally:
            sys.path.remove(str(self.folder))

    def ask(self, x=10):
        kernel = self.kernel()
        return kernel(x), "loaded" if kernel.stats.cache_hits else "compiled"

    def start(self, program, **variables):
        environment = os.environ | {"PYTHONPATH": str(ROOT)} | variables
        return subprocess.Popen(
            [sys.executable, "-B", "-c", program],
            cwd=self.folder,
            env=environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )

    def run(self, program, **variables):
        return self.start(program, **variables).communicate()[0].strip()


def forget_sample():
    importlib.invalidate_caches()
    for name in [name for name in sys.modules if name.partition(".")[0] == "sample"]:
        del sys.modules[name]


@pytest.fixture
def sample(tmp_path, monkeypatch):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    for variable in ("HOME", "XDG_CACHE_HOME", "LOCALAPPDATA"):
        monkeypatch.setenv(variable, str(tmp_path / "home"))
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(jit_fingerprint, "_first_descriptions", {})
    numba.config.reload_config()
    yield Sample(tmp_path / "install")
    forget_sample()
    monkeypatch.undo()
    numba.config.reload_config()


def test_the_cache_follows_what_a_kernel_calls_and_reads(sample):
    assert sample.ask() == (21, "compiled")
    sample.write(numbers="FACTOR = 2\nUNUSED = 1\n", caller="# A comment\n" + FILES["caller"])
    assert sample.ask() == (21, "loaded")
    sample.write(callee=FILES["callee"].replace("*", "+"))
    assert sample.ask() == (13, "compiled")
    sample.write(numbers="FACTOR = 3\n")
    assert sample.ask() == (14, "compiled")
    assert gc.isenabled()


@pytest.mark.parametrize(
    ("source", "before", "after"),
    [
        ("A = @\ndef answer(): return A", "1", "1.0"),
        ("A = @\ndef answer(): return A", "0.0", "-0.0"),
        ("A = (1, (2, @))\ndef answer(): return A[1][1]", "3", "4"),
        ("A = np.zeros(5000); A[2500] = @\ndef answer(): return A[2500]", "1", "2"),
        ("A = np.zeros(4, @)\ndef answer(): return A[0]", "'i8'", "'f8'"),
        ("A = @\ndef answer(): return A(-1)", "np.uint32", "np.int32"),
        ("A = np.dtype([(@, 'f8')])\ndef answer(): return np.zeros(1, A)", "'a'", "'b'"),
        ("A = namedtuple('A', @)\ndef answer(): return A(1, 2).a", "'a b'", "'b a'"),
        ("A = IntEnum('A', @)\ndef answer(): return A.a", "'a b'", "'b a'"),
        ("from math import @ as A\ndef answer(): return A(1.5)", "floor", "ceil"),
        ("import @ as A\ndef answer(): return A.floor(1.5)", "math", "numpy"),
        ("A = @\ndef answer(): return [A for _ in range(2)]", "1", "2"),
        ("A = @\ndef answer(x=A): return x", "1", "2"),
        ("def answer(x): return x in {1, @}", "2", "3"),
        ("A = (lambda k: njit(lambda: k))(@)\ndef answer(): return A()", "1", "2"),
        (
            "A = njit(lambda x: 1 / x, error_model=@)\ndef answer(): return A(0)",
            "'numpy'",
            "'python'",
        ),
    ],
)
def test_the_fingerprint_sees_each_way_that_a_value_reaches_a_kernel(sample, source, before, after):
    def fingerprint_with(value):
        jit_fingerprint._first_descriptions.clear()
        imports = "from collections import namedtuple; from enum import IntEnum; import numpy as np"
        space = {"__name__": "sample", "njit": numba.njit}
        exec(f"{imports}\n{source.replace('@', value)}", space)
        return fingerprint(jit.compiled(space["answer"]))

    assert fingerprint_with(before) == fingerprint_with(before) != fingerprint_with(after)


def test_arguments_that_numba_gives_one_name_are_told_apart():
    first, second = (numba.typeof(namedtuple("Pair", names)(1, 2.0)) for names in ("a b", "b a"))
    assert str(first) == str(second)
    assert describe_type(first) != describe_type(second)
    arrays = [np.zeros(1, [(name, "f8")]) for name in "ab"] + [np.zeros((2, 2)), np.zeros((2, 2)).T]
    assert len({describe_type(numba.typeof(array)) for array in arrays}) == 4


def test_every_kernel_of_ours_has_a_fingerprint():
    """One that has none is never wrong, but is compiled again by every process."""
    packages = ("cliniccore", "mdcu", "apptrules", "consultseq", "mopass")
    for package in packages:
        for path in (ROOT / package).rglob("*.py"):
            if "from cliniccore.jit import" in path.read_text("utf-8"):
                importlib.import_module(".".join(path.relative_to(ROOT).with_suffix("").parts))
    ours = [kernel for kernel in jit._KERNELS if kernel.__module__.startswith(packages)]
    assert len({fingerprint(kernel) for kernel in ours}) == len(ours) > 20


def test_what_cannot_be_described_is_not_cached(sample):
    callee = FILES["callee"].replace("@inner", "@register_jitable")
    sample.write(callee="from numba.extending import register_jitable\n" + callee)
    assert (sample.ask(), sample.entries()) == ((21, "compiled"), [])


def test_an_upgrade_under_a_running_process_does_not_spoil_the_cache(sample):
    running = sample.kernel()
    sample.write(numbers="FACTOR = 3\n")
    assert running(10) == 21
    assert sample.ask() == (31, "compiled")


def test_a_constant_changed_while_running_does_not_spoil_the_cache(sample):
    kernel = sample.kernel()
    assert kernel(10) == 21
    sys.modules["sample.numbers"].FACTOR = 3
    again = jit.compiled(kernel.py_func)
    assert again(10) == 21  # the helper was compiled before the change
    sample.write(numbers="FACTOR = 3\n")
    assert sample.ask() == (31, "compiled")


@pytest.mark.parametrize("library", ["numba", "llvmlite", "numpy"])
def test_another_version_of_a_library_is_a_miss(sample, monkeypatch, library):
    sample.ask()
    monkeypatch.setattr(f"{library}.__version__", "99.0.0")
    assert sample.ask() == (21, "compiled")


@pytest.mark.parametrize(
    ("setting", "value", "loaded"),
    [
        ("NUMBA_BOUNDSCHECK", "1", 0),
        ("NUMBA_OPT", "0", 0),
        ("NUMBA_CPU_NAME", "generic", 0),
        ("NUMBA_NUM_THREADS", "1", 1),
    ],
)
def test_settings_that_change_the_code_are_a_miss(sample, setting, value, loaded):
    sample.ask()
    assert sample.run(ASK, **{setting: value}) == f"21 {loaded}"


def flip_a_bit(data, place):
    return data[:place] + bytes([data[place] ^ 1]) + data[place + 1 :]


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[:-1],
        lambda data: data[: len(data) // 2],
        lambda data: data + b"\0",
        lambda data: flip_a_bit(data, 0),
        lambda data: flip_a_bit(data, 40),
        lambda data: flip_a_bit(data, len(data) // 2),
    ],
    ids=["empty", "last byte", "half", "longer", "checksum", "key", "contents"],
)
def test_a_damaged_entry_is_never_opened_and_is_replaced(sample, monkeypatch, damage):
    sample.ask()
    (entry,) = sample.entries()
    entry.write_bytes(damage(entry.read_bytes()))
    opened = []
    with monkeypatch.context() as patch:
        patch.setattr(pickle, "loads", opened.append)
        assert (sample.ask(), opened) == ((21, "compiled"), [])
    assert sample.ask() == (21, "loaded")


def test_another_signatures_entry_in_its_place_is_a_miss(sample):
    sample.ask(10)
    (for_integers,) = sample.entries()
    sample.ask(0.25)
    (for_floats,) = set(sample.entries()) - {for_integers}
    shutil.copy(for_integers, for_floats)
    assert sample.ask(0.25) == (1.5, "compiled")


def test_an_old_versions_entry_in_its_place_is_a_miss(sample):
    sample.ask()
    (old,) = sample.entries()
    sample.write(numbers="FACTOR = 3\n")
    sample.ask()
    (new,) = set(sample.entries()) - {old}
    shutil.copy(old, new)
    assert sample.ask() == (31, "compiled")


def test_a_full_disk_after_an_upgrade_leaves_nothing_stale_or_half_written(sample, tmp_path):
    pytest.importorskip("resource")
    sample.ask()
    before = sample.entries()
    sample.write(numbers="FACTOR = 3\n")
    full = "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (1000, 1000)); "
    assert sample.run(full + ASK) == "31 0"
    assert sample.entries() == before
    assert not list((tmp_path / "home").rglob("*.kernel"))
    assert sample.ask() == (31, "compiled")


def make_unwritable(folder):
    """Put a file where the folder should be. Permissions would not stop an administrator."""
    folder.write_text("")


def test_a_read_only_install_uses_the_users_cache_folder(sample, tmp_path):
    make_unwritable(sample.folder / "sample" / "__pycache__")
    assert [sample.ask(), sample.ask()] == [(21, "compiled"), (21, "loaded")]
    assert len(list((tmp_path / "home").rglob("*.kernel"))) == 1


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.mark.parametrize("writable", [True, False])
def test_the_notice_says_whether_the_work_is_kept(sample, tmp_path, monkeypatch, writable):
    if not writable:
        make_unwritable(sample.folder / "sample" / "__pycache__")
        make_unwritable(tmp_path / "home")
    monkeypatch.setattr(sys, "stderr", Terminal())
    monkeypatch.setattr(progress, "_told", False)
    assert [sample.ask(), sample.ask()] == [
        (21, "compiled"),
        (21, "loaded" if writable else "compiled"),
    ]
    assert ("Later runs reuse it" if writable else "cannot be saved") in sys.stderr.getvalue()


@pytest.mark.parametrize("in_notebook", [False, True])
def test_compiling_needs_no_standard_error(sample, monkeypatch, in_notebook):
    monkeypatch.setattr(sys, "stderr", None)
    monkeypatch.setattr(progress, "_told", False)
    monkeypatch.setattr(progress, "in_notebook", lambda: in_notebook)
    assert sample.ask() == (21, "compiled")


def test_a_field_that_python_could_not_read_is_refused():
    assert np.ones(1, jit.record_type([("minutes", "f8")]))[0].minutes == 1
    with pytest.raises(ValueError, match="cannot be called mean"):
        jit.record_type([("mean", "f8")])


def test_numba_cache_dir_is_respected(sample, tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "chosen"))
    assert [sample.ask(), sample.ask()] == [(21, "compiled"), (21, "loaded")]
    assert (len(list((tmp_path / "chosen").rglob("*.kernel"))), sample.entries()) == (1, [])


def test_a_copy_in_another_folder_with_other_file_times_is_a_hit(sample, tmp_path):
    sample.ask()
    sample.folder = shutil.copytree(sample.folder, tmp_path / "copy")
    for path in sample.folder.rglob("*"):
        os.utime(path, (10**9, 10**9))
    assert sample.run(ASK) == "21 1"


def test_stale_files_do_not_pile_up(sample):
    folder = sample.folder / "sample" / "__pycache__"
    folder.mkdir()
    numbas_own = ["caller.answer-3.py311.nbi", "caller.answer-3.py311.1.nbc"]
    for name in [*numbas_own, "renamed-0-0.kernel", "scratch-0.kernel", "caller.cpython-311.pyc"]:
        (folder / name).write_text("")
        os.utime(folder / name, (10**9, 10**9))  # in the year 2001
    for factor in range(5):
        sample.write(numbers=f"FACTOR = {factor}\n")
        assert sample.ask() == (10 * factor + 1, "compiled")
    kept = sorted(path.suffix for path in sample.entries())
    assert kept == [".kernel"] * jit_store._VERSIONS_KEPT + [".pyc"]
    assert sample.ask() == (41, "loaded")


AT_ONCE = """import os, time
from sample.caller import answer
open(f"ready-{os.getpid()}", "w").close()
while sum(name.startswith("ready") for name in os.listdir()) < 3:
    time.sleep(0.01)
print(sorted(answer(x) for x in ORDER))
"""


def test_several_processes_compile_at_once(sample):
    orders = ["(10, 0.25, True)", "(0.25, True, 10)", "(10, True, 0.25)"]
    processes = [sample.start(AT_ONCE.replace("ORDER", order)) for order in orders]
    assert [process.communicate()[0] for process in processes] == ["[1.5, 3, 21]\n"] * 3
    assert len(sample.entries()) == 3
    assert [sample.ask(x) for x in (0.25, True, 10)] == [(n, "loaded") for n in (1.5, 3, 21)]


CLOSURES = """from cliniccore.jit import compiled
def adding(amount):
    @compiled
    def add(x):
        return x + amount
    return add
add_one, add_two = adding(1), adding(2)
"""


def test_code_from_two_processes_does_not_clash_by_name(sample):
    """Left to Numba, each closure is function number 1 of the process that compiles it."""
    sample.write(closures=CLOSURES)
    start = "from sample.closures import *; "
    assert sample.run(start + "print(add_one(10))") == "11"
    assert sample.run(start + "print(add_two(10))") == "12"
    both = "print(add_one(10), add_two(10), len(add_two.stats.cache_hits), "
    both += "compiled(lambda x: (add_one(x), add_two(x)))(10))"
    assert sample.run(start + both) == "11 12 1 (11, 12)"


# Each changes Numba as a later version might, before anything of ours is imported.
WITHOUT_OPTIONS = """from numba.core.cpu import CPUTargetOptions
for kind in CPUTargetOptions.__mro__:
    for name in {"_nrt", "no_cfunc_wrapper", "no_cpython_wrapper"} & set(vars(kind)):
        delattr(kind, name)
"""
REWRITE = """import inspect, sys, textwrap, numba.core.registry
def rewrite(kind, old, new):
    for name, method in list(vars(kind).items()):
        if inspect.isfunction(method) or isinstance(method, classmethod):
            source = textwrap.dedent(inspect.getsource(getattr(kind, name)))
            if old in source:
                space = {}
                exec(source.replace(old, new), vars(sys.modules[kind.__module__]), space)
                setattr(kind, name, space[name])
from numba.core import bytecode, caching, compiler, dispatcher
"""
CHANGES_TO_NUMBA = {
    "options gone": (WITHOUT_OPTIONS, True),
    "cache renamed": (
        REWRITE + "rewrite(dispatcher.Dispatcher, 'self._cache', 'self._kept')",
        False,
    ),
    "cache has a new argument": (
        REWRITE
        + "caching.NullCache.load_overload = lambda self, sig, target_context, flags: None\n"
        "rewrite(dispatcher.Dispatcher, 'load_overload(sig,', 'load_overload(sig, None,')",
        False,
    ),
    "saving gone": (REWRITE + "del compiler.CompileResult._reduce", False),
    "loading gone": (REWRITE + "del compiler.CompileResult._rebuild", False),
    "counter renamed": (
        REWRITE + "identity = bytecode.FunctionIdentity\n"
        "identity._ids = identity._unique_ids; del identity._unique_ids\n"
        "rewrite(identity, '_unique_ids', '_ids')",
        False,
    ),
}


@pytest.mark.parametrize(("change", "kept"), CHANGES_TO_NUMBA.values(), ids=CHANGES_TO_NUMBA)
def test_kernels_work_when_a_private_part_of_numba_changes(sample, change, kept):
    program = f"""{change}
from cliniccore.jit import compiled
from cliniccore.jit_private import has_cache
from sample.caller import answer
again = compiled(answer.py_func)
print(answer(10), again(10), bool(again.stats.cache_hits) if has_cache(again) else None)
"""
    assert sample.run(program) == ("21 21 True" if kept else "21 21 None")
    assert bool(sample.entries()) == kept


def test_this_version_of_numba_has_the_options_that_make_kernels_fast():
    options = jit.inner(lambda: 1).dispatcher.targetoptions
    assert (options["_nrt"], options["no_cpython_wrapper"]) == (False, True)


@pytest.mark.parametrize("mark", [jit.inner, jit.inlined])
def test_python_cannot_call_a_kernels_helper(mark):
    def double(x):
        return 2 * x

    with pytest.raises(TypeError, match="double can be called only from compiled code"):
        mark(double)(1)
    assert mark(double).py_func(1) == 2
