"""How long mdcu takes to compile on its first run, with and without a second process."""

import os
import subprocess
import sys
from tempfile import TemporaryDirectory

_PROGRAM = """
import os, time
from mdcu.methods.warm_up import CALM, compile_kernels
os.cpu_count = lambda: {cores}
began = time.perf_counter()
compile_kernels("auto", CALM)
print(time.perf_counter() - began)
"""


def seconds(cores: int) -> float:
    with TemporaryDirectory() as empty_cache:
        command = [sys.executable, "-c", _PROGRAM.format(cores=cores)]
        environment = os.environ | {"NUMBA_CACHE_DIR": empty_cache}
        return float(subprocess.check_output(command, env=environment))


if __name__ == "__main__":
    alone, shared = seconds(1), seconds(2)
    print(f"One core: {alone:.1f} s. Two: {shared:.1f} s, or {shared / alone:.2f} of that.")
