"""How much processor time each package spends compiling on its first run."""

import os
import subprocess
import sys
from tempfile import TemporaryDirectory

_IMPORTS = "import apptrules, clinicopt, consultseq, mopass; from clinicopt import published"
_SERVICE = {"distribution": "lognormal", "mean": 15, "cv": 0.5}
_APPOINTMENTS = f"apptrules.Clinic(patients=4, session_minutes=60, service={_SERVICE})"

# Each package's main question, cut down so that little but compiling is left.
PROGRAMS = {
    "mdcu": "from mdcu.methods import warm_up; warm_up.compile_kernels('auto', warm_up.CALM)",
    "apptrules": f"apptrules.evolve({_APPOINTMENTS}, sessions=50, time_limit=0.1)",
    "consultseq": "consultseq.evolve(published.general_hospital(), sessions=50, time_limit=0.1)",
    "mopass": "mopass.search(published.breast_clinic(), sessions=50, time_limit=0.1)",
}


def processor_seconds(program: str, cache_folder: str) -> float:
    """Run a program in a new process, and return the processor time that it used."""
    timed = f"{_IMPORTS}; {program}; import time; print(time.process_time())"
    environment = os.environ | {"NUMBA_CACHE_DIR": cache_folder}
    return float(subprocess.check_output([sys.executable, "-c", timed], env=environment))


def compile_seconds(program: str) -> float:
    """Return how much longer a program takes with an empty cache than when it is run again."""
    with TemporaryDirectory() as cache_folder:
        first = processor_seconds(program, cache_folder)
        return first - processor_seconds(program, cache_folder)


if __name__ == "__main__":
    for package in sys.argv[1:] or PROGRAMS:
        print(f"{package}: {compile_seconds(PROGRAMS[package]):.0f} s", flush=True)
