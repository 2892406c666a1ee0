"""Reports as a reader meets them, in headless Chromium. Nothing but the report's file is opened."""

import datetime as dt
import re

import pytest

import clinicopt
import mdcu
import mopass
from cliniccore import sim
from clinicopt import published
from tests.clinicopt.every_result import MAKERS

pytestmark = pytest.mark.slow

# It would end a script, an attribute and an element, and is a template's and maths' markup too.
NAME = "</script>'><img src=x onerror=alert(1)>{{1}}$^$\u60a3"
QUOTED = NAME + '"&amp;'
A4_WIDTH = 718  # CSS pixels, within a browser's usual margins


@pytest.fixture
def opened(browser, tmp_path):
    """Any error, dialog, or request for something outside the file fails the test."""
    troubles, contexts = [], []

    def open_report(result, scripts=True):
        path = tmp_path / "report.html"
        clinicopt.write_report(result, path)
        contexts.append(browser.new_context(java_script_enabled=scripts, offline=True))
        page = contexts[-1].new_page()
        page.set_default_timeout(20_000)
        for event in ("pageerror", "console", "dialog"):
            page.on(event, troubles.append)
        page.on(
            "request", lambda r: r.url.startswith((path.as_uri(), "data:")) or troubles.append(r)
        )
        page.goto(path.as_uri())
        return page

    yield open_report
    for context in contexts:
        context.close()
    assert troubles == []


def shown(page, selector):
    return page.locator(f"{selector} >> visible=true").all_inner_texts()


@pytest.mark.parametrize("maker", MAKERS, ids=lambda maker: maker.__name__)
def test_every_kind_of_page_works_with_hostile_names(maker, opened):
    named = 0
    for result in maker(NAME):
        page = opened(result)
        assert page.locator("script").count() == 1
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 100)")
        for select in page.locator("select").all():
            select.select_option(index=select.locator("option").count() - 1)
        for button in page.locator("button").all():
            button.click()
        if (bars := page.locator(".bar[title] >> visible=true")).count():
            bars.last.hover(force=True)
            assert page.locator(".tip").is_visible()
        named += NAME in page.locator("body").text_content()
        headings = page.locator("th").all_text_contents()
        assert not [text for text in headings if re.search(r"p90|_|half.width", text)]

        page.emulate_media(media="print")
        page.set_viewport_size({"width": A4_WIDTH, "height": 1000})
        assert page.evaluate("document.documentElement.scrollWidth") <= A4_WIDTH, type(result)
        assert not shown(page, ".controls, .hint")
        page.close()
    assert named


@pytest.fixture(scope="module")
def plan():
    unit = mdcu.Unit(
        beds=1,
        days=2,
        opens="08:00",
        closes="09:00",
        start_date=dt.date(2027, 1, 4),
        roster=[mdcu.Shift(nurse=f"N {QUOTED}")],
    )
    first = mdcu.Patient(QUOTED, 50, treatment="iron", due=1)
    return mdcu.solve(unit, [first, mdcu.Patient("second", 20, earliest=2, finish_by="08:30")])


def test_pointing_at_a_bar_names_its_patient_bed_and_nurse(plan, opened):
    page = opened(plan)
    assert not page.locator(".tip").is_visible()
    page.locator(".bar").first.hover()
    lines = page.locator(".tip").inner_text().splitlines()
    assert lines == [f"{QUOTED}: iron", "08:00 to 09:00", f"Bed 1, with N {QUOTED}"]
    page.locator("h1").hover()
    assert not page.locator(".tip").is_visible()


def test_the_reader_chooses_a_day_and_its_bars_lie_at_their_times(plan, opened):
    page = opened(plan)
    assert shown(page, ".bar span") == [QUOTED]
    page.select_option("select", label="Tuesday 5 January 2027: 1 visit")
    assert shown(page, ".bar span") == ["second"]
    bar = page.locator(".bar >> visible=true").first
    box, lane = bar.bounding_box(), bar.locator("..").bounding_box()
    assert (box["x"], box["width"]) == pytest.approx((lane["x"], lane["width"] / 2), abs=1)


@pytest.mark.parametrize(
    ("scripts", "media"), [(False, "screen"), (True, "print"), (False, "print")]
)
def test_without_scripts_and_in_print_every_day_is_there(plan, opened, scripts, media):
    page = opened(plan, scripts)
    page.emulate_media(media=media)
    assert shown(page, ".bar span") == [QUOTED, "second"]
    assert [text[:3] for text in shown(page, "summary")] == ["Mon", "Tue"]
    assert not shown(page, "select")


def test_a_point_on_the_front_opens_its_template(opened):
    front = mopass.search(published.breast_clinic().replace(closes="10:00"), sessions=200, effort=1)
    advised, fewest = front.choose().patients, front.front[0].patients
    marks = ".choice .bar[title], .choice .bar[data-tip]"
    page = opened(front)
    assert fewest < advised == len(shown(page, marks))
    page.locator(".point").first.click()
    assert len(shown(page, marks)) == fewest
    assert page.input_value("select").startswith(f"{fewest} patient")
    page.emulate_media(media="print")
    assert len(shown(page, marks)) == fewest

    plain = opened(front, scripts=False)
    assert len(shown(plain, marks)) == advised
    plain.locator("summary").first.click()
    assert len(shown(plain, marks)) == advised + fewest


def test_playing_a_day_shows_its_queue_form_and_clear(opened):
    times = [(0, 0, 10), (1, 10, 20), (2, 20, 30)]  # joined, start and end
    visits = [sim.Visit(f"{QUOTED}{k}", "see", QUOTED, None, *t) for k, t in enumerate(times)]
    page = opened(sim.Day(visits=visits, opening=9 * 60))

    def at(minute):
        page.locator("input").fill(str(9 * 60 + minute))
        return shown(page, "output") + shown(page, ".player td b")

    assert [at(5), at(15), at(30)] == [
        ["09:05", "1", "2"],
        ["09:15", "1", "1"],
        ["09:30", "0", "0"],
    ]
    at(5)
    page.locator(".player td:last-child i").last.hover()
    assert page.locator(".tip").inner_text() == f"{QUOTED}2"
    page.get_by_role("button", name="Play").click()
    page.locator("output", has_not_text="09:05").wait_for()
    page.get_by_role("button", name="Pause").click()
    assert shown(page, ".table td")[:3] == [QUOTED, "2", "09:02"]


def test_a_report_on_scenarios_gives_the_times_and_the_rule_of_the_best(opened):
    steps = [{"name": "see", "resource": "physician", "duration": 20}]
    clinic = clinicopt.Clinic(
        opens="08:00",
        closes="09:00",
        physicians=1,
        types=[{"name": "new", "share": 1, "steps": steps}],
        template=[{"time": "08:00", "type": "new"}] * 2,
    )
    spaced = [{"time": time, "type": "new"} for time in ("08:00", "08:20")]
    scenarios = {
        "a rule": {"calling": {"physician": "AT"}},
        "spaced": clinic.replace(template=spaced),
    }
    page = opened(clinicopt.compare(clinic, scenarios, sessions=5))
    assert shown(page, ".choice td") == ["08:00 new", "08:20 new"]
    page.select_option("select", label="a rule")
    assert shown(page, ".choice details p")[0].startswith(
        "At the physician, call whoever usually needs the least time"
    )
