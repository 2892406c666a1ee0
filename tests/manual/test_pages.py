"""The manual's text: its code prints what it shows, and its commands, links and terms are real."""

import re
import runpy
import shlex

import pytest

import clinicopt
from manual.blocks import blocks_in
from manual.reference import commands_under
from manual.refresh import PAGES
from manual.running import ROOT, run, shown_by

FENCED = re.compile(r"^```.*?^```", re.MULTILINE | re.DOTALL)
TUTORIALS = sorted((ROOT / "docs/tutorials").glob("*.md"))
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def prose(page):
    return FENCED.sub("", page.read_text("utf-8"))


def paired(page, shown):
    return list(zip(blocks_in(page.read_text("utf-8")), shown, strict=True))


@pytest.mark.slow
@pytest.mark.xdist_group("manual")  # with the build, which reuses these runs
@each_page
def test_code_runs_and_prints_what_is_stored(page):
    for block, shown in paired(page, shown_by(page)):
        if block.kind != "report":
            assert shown["text"] == block.stored


@pytest.mark.slow
@pytest.mark.xdist_group("manual")
@pytest.mark.parametrize("page", TUTORIALS, ids=lambda page: page.stem)
def test_a_tutorial_shows_its_files_and_charts_and_its_shell_version_agrees(page):
    blocks = paired(page, shown_by(page))
    assert any(block.kind == "file" for block, _ in blocks)
    assert any(shown["figures"] for _, shown in blocks)
    in_python = "".join(shown["text"] for block, shown in blocks if block.kind == "python")
    [(shell, shown)] = [pair for pair in blocks if pair[0].kind == "sh"]
    answers = [line for line in shown["text"].splitlines() if re.match(r"[A-Z].{60,}\.$", line)]
    assert len(answers) == len(shell.source.splitlines()) - 1  # the first writes the example
    for answer in answers:
        assert answer in in_python


@pytest.mark.slow
def test_tutorials_run_in_one_folder_after_their_files_are_edited(tmp_path):
    """Each finds the others' files there, and the output of its own earlier run."""
    edited = []
    for page in TUTORIALS:
        text = page.read_text("utf-8")
        name, folder = re.search(r'write_example\("(.+?)", "(.+?)"', text).groups()
        for path in clinicopt.write_example(name, tmp_path / folder):
            path.write_text(path.read_text() + ("# mine\n" if path.suffix == ".toml" else "\n"))
            edited.append((path, path.read_text()))
        for written in set(re.findall(rf"{folder}/[\w-]+\.\w+", text)):
            (tmp_path / written).touch()
    for page in TUTORIALS:
        run(page, tmp_path)
    assert [path for path, text in edited if path.read_text() != text] == []


@pytest.mark.slow
def test_the_demo_books_what_the_readme_says(cli):
    [example] = blocks_in((ROOT / "README.md").read_text("utf-8"))
    assert f"infusion-unit: {example.stored}" in cli("demo").out


@each_page
def test_no_code_that_is_run_is_given_a_time_limit(page):
    code = "".join(block.source for block in blocks_in(page.read_text("utf-8")))
    assert not re.search("time.limit", code)


@each_page
def test_commands_that_are_not_run_exist_with_their_flags(page):
    known = {
        name: {flag for p in c.params for flag in (*p.opts, *p.secondary_opts)}
        for name, c in commands_under()
    }
    known["clinicopt"] = {"--version"}
    blocks = re.findall(
        r"^```console\n(.*?)^```", page.read_text("utf-8"), re.MULTILINE | re.DOTALL
    )
    for line in "".join(blocks).replace("\\\n", " ").splitlines():
        if line.startswith("clinicopt "):
            words = shlex.split(line)
            name = max((n for n in known if words[: len(n.split())] == n.split()), key=len)
            assert name != "clinicopt" or words[1].startswith("--"), line
            assert {word for word in words if word.startswith("--")} <= known[name], line


@each_page
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\(([^)#:]+)[)#]", prose(page))
    assert [target for target in targets if not (page.parent / target).exists()] == []


@each_page
def test_every_abbreviation_is_in_the_glossary(page):
    everyday = [
        "AMD",
        "API",
        "CI",
        "CSV",
        "EPYC",
        "GB",
        "HTML",
        "ISO",
        "JSON",
        "MB",
        "MIT",
        "README",
        "UTC",
        "UTF",
        "FHIR",
        "OR",
        "BFGS",
        "SOS",
        "SPISS",
    ]
    glossary = (ROOT / "docs/glossary.md").read_text("utf-8")
    words = re.sub(r"`.*?`|\$.*?\$|<!--.*?-->", "", prose(page))
    used = set(re.findall(r"\b[A-Z]{2,}\d?\b", words)) - set(re.findall(r"\w+", glossary))
    assert {word for word in used if not re.fullmatch("[IVX]+", word)} <= set(everyday)


@pytest.mark.slow
@pytest.mark.parametrize(
    "script", sorted((ROOT / "examples").rglob("[!_]*.py")), ids=lambda script: script.stem
)
def test_case_studies_run_to_a_decision(script, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(script), run_name="__main__")
    assert re.search("^Decision: ", capsys.readouterr().out, re.MULTILINE)


def test_the_files_that_the_architecture_names_exist():
    named = re.findall(r"`(\w+/[\w/]+(?:\.py|/))`", (ROOT / "docs/architecture.md").read_text())
    assert len(named) > 15
    assert [path for path in named if not (ROOT / path).exists()] == []
