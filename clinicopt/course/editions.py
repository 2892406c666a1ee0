"""Each lesson is stored once, and written out twice: for students, and with its solutions.

A cell that is tagged ``exercise`` is only for students, and one tagged ``solution`` is not.
"""

import json
from importlib import resources


def course_files() -> dict[str, str]:
    """The text of each file, by its path within the course's folder."""
    files = {}
    stored = (resources.files("clinicopt.course") / "notebooks").iterdir()
    for file in sorted(stored, key=lambda file: file.name):
        if file.name.endswith(".ipynb"):
            notebook = json.loads(file.read_text("utf-8"))
            for folder, left_out in (("", "solution"), ("solutions/", "exercise")):
                cells = [
                    c for c in notebook["cells"] if left_out not in c["metadata"].get("tags", ())
                ]
                files[folder + file.name] = json.dumps(notebook | {"cells": cells}, indent=1) + "\n"
    return files
