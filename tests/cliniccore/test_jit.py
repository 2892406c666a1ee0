import os
import subprocess
import sys

import pytest

from cliniccore.jit import inlined, inner

FILES = {
    "__init__": "",
    "numbers": "FACTOR = 2\n",
    "callee": """from cliniccore.jit import inner
from sample.numbers import FACTOR
@inner
def scaled(x):
    return FACTOR * x
""",
    "caller": """from cliniccore.jit import compiled
from sample import callee
@compiled
def answer(x):
    return callee.scaled(x) + 1
""",
    "unrelated": "",
}
ASK = "from sample.caller import answer; print(answer(10), len(answer.stats.cache_hits))"


def test_the_cache_follows_the_sources_that_a_kernel_depends_on(tmp_path):
    (tmp_path / "sample").mkdir()

    def after(**files):
        for name, text in files.items():
            (tmp_path / "sample" / f"{name}.py").write_text(text)
        command = [sys.executable, "-B", "-c", ASK]
        return subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout.split()

    assert after(**FILES) == ["21", "0"]
    assert after(unrelated="X = 1", caller=FILES["caller"]) == ["21", "1"]
    assert after(callee=FILES["callee"].replace("*", "+")) == ["13", "0"]
    assert after(numbers="FACTOR = 3\n") == ["14", "0"]


@pytest.mark.parametrize("mark", [inner, inlined])
def test_python_cannot_call_a_kernels_helper(mark):
    def double(x):
        return 2 * x

    with pytest.raises(TypeError, match="double can be called only from compiled code"):
        mark(double)(1)


TWO_KERNELS = """import gc, os
from cliniccore.jit import compiled
from cliniccore.jit_sharing import compiling_meanwhile
@compiled
def first(x):
    return x + 1
@compiled
def second(x):
    return x + 2
def warm_up(x, parent, fails):
    assert os.getpid() == parent or not fails
    second(x)
def main(fails):
    with compiling_meanwhile(warm_up, 5, os.getpid(), fails):
        first(1)
    print(len(second.stats.cache_hits), second(5), gc.isenabled())
"""


@pytest.mark.skipif((os.cpu_count() or 1) < 2, reason="needs two cores")
@pytest.mark.parametrize(("fails", "loaded"), [(False, "1"), (True, "0")])
def test_a_second_process_compiles_the_rest_and_is_not_relied_on(tmp_path, fails, loaded):
    (tmp_path / "two.py").write_text(TWO_KERNELS)
    command = [sys.executable, "-B", "-c", f"import two; two.main({fails})"]
    ran = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (ran.stdout.split(), ran.stderr) == ([loaded, "7", "True"], "")
