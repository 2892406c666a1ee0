"""Bundled examples: commented files for a user to edit. Their lists and logs are synthetic."""

from importlib import resources
from pathlib import Path

from cliniccore.errors import InputError, unknown
from cliniccore.files import FilePath
from cliniccore.saving import make_folder, write_text
from clinicopt.course.editions import course_files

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
    "course",
)


def write_example(name: str, folder: FilePath, *, keep_edits: bool = False) -> list[Path]:
    """Write an example's files into a folder, and return their paths.

    Parameters
    ----------
    name
        One of ``EXAMPLES``.
    folder
        It is made if need be.
    keep_edits
        A file that differs from the example is never overwritten. By default that is an error;
        with this, the file is left as it is, so that a script can be run again after editing.
    """
    if name not in EXAMPLES:
        raise InputError(unknown("example", name, EXAMPLES))
    texts = {Path(folder) / file: text for file, text in _files_of(name).items()}
    for path, text in texts.items():
        if path.is_dir() or (
            path.exists() and not keep_edits and path.read_bytes() != text.encode()
        ):
            raise InputError(
                f"{path} already exists, and differs. Choose another folder, or leave it as it is "
                "with keep_edits (--keep-edits)."
            )
    for path, text in texts.items():
        if not path.exists():
            make_folder(path.parent)
            write_text(path, text)
    return list(texts)


def _files_of(name: str) -> dict[str, str]:
    if name == "course":
        return course_files()
    sources = sorted((resources.files(__name__) / name).iterdir(), key=lambda file: file.name)
    return {file.name: file.read_text(encoding="utf-8") for file in sources}
