"""Print the requirements in pyproject.toml for pip, with each lower bound made an exact version."""

import sys
import tomllib
from pathlib import Path


def lowest(requirement: str) -> str:
    """Return ``numpy==2.0`` for ``numpy>=2.0``. A line for one platform is returned as it is."""
    if ";" in requirement:
        return requirement
    if ">=" not in requirement:
        sys.exit(f"pyproject.toml: {requirement} has no lower bound. Give it one.")
    return requirement.replace(">=", "==")


project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text("utf-8"))[
    "project"
]
for requirement in project["dependencies"] + project["optional-dependencies"]["cluster"]:
    sys.stdout.write(lowest(requirement) + "\n")
