"""The built manual, opened from its files with no network."""

import re
import subprocess
import sys

import pytest

from manual.running import ROOT

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("manual")]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    command = [sys.executable, "-m", "mkdocs", "build", "--strict", "--site-dir", folder]
    built = subprocess.run(command, cwd=ROOT, capture_output=True, text=True)
    assert built.returncode == 0, built.stderr
    return folder


def test_pages_have_charts_output_equations_and_colour_and_fetch_nothing(site):
    pages = {str(path.relative_to(site)): path.read_text("utf-8") for path in site.rglob("*.html")}
    assert pages["index.html"].count('<img alt="Chart') == 4
    assert 'class="kn"' in pages["tutorials/times.html"]  # a highlighted import
    assert "Book patients at 08:30" in pages["tutorials/times.html"]
    for model in ("infusion", "appointments", "evolution", "calling", "templates", "simulation"):
        assert 'display="block"' in pages[f"background/{model}.html"]
    for name, text in pages.items():
        assert not re.search(r'(src|<link[^>]* href)="(https?:)?//', text), name
        assert not re.search(r"arithmatex|<!-- (settings|functions)|<m[io]>\\", text), name


def test_search_works_from_a_file(site, browser):
    page, elsewhere = browser.new_context(offline=True).new_page(), []
    page.on("request", lambda request: request.url.startswith("http") and elsewhere.append(request))
    page.goto((site / "tutorials/times.html").as_uri())
    page.get_by_placeholder("Search").click()
    page.keyboard.type("with_count", delay=50)
    page.locator(".md-search-result__link", has_text="The clinic").first.wait_for(state="attached")
    assert elsewhere == []
