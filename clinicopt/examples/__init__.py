"""Bundled examples: commented files for a user to edit. Their lists and logs are synthetic."""

from importlib import resources
from pathlib import Path

from cliniccore.errors import InputError, unknown
from cliniccore.files import FilePath, make_folder, write_text

EXAMPLES = (
    "infusion-unit",
    "rostered-unit",
    "chemotherapy-unit",
    "referral-quarter",
    "outpatient-clinic",
    "general-hospital",
    "breast-clinic",
    "breast-clinic-two-assistants",
    "eye-clinic",
    "urgent-care-centre",
    "call-centre",
    "nurse-clinic",
    "haematology-log",
)


def write_example(name: str, folder: FilePath) -> list[Path]:
    """Write an example's files into a folder, and return their paths.

    A file of the same name that differs from the example is never overwritten.
    """
    if name not in EXAMPLES:
        raise InputError(unknown("example", name, EXAMPLES))
    sources = sorted((resources.files(__name__) / name).iterdir(), key=lambda file: file.name)
    texts = {Path(folder) / file.name: file.read_text(encoding="utf-8") for file in sources}
    for path, text in texts.items():
        if path.exists() and (path.is_dir() or path.read_bytes() != text.encode()):
            raise InputError(f"{path} already exists, and differs. Choose another folder.")
    make_folder(folder)
    for path, text in texts.items():
        write_text(path, text)
    return list(texts)
