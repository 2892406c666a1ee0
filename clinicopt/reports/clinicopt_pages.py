"""The report on a paper's rerun."""

from functools import partial

from cliniccore.wording import counted
from clinicopt.reports.page import Page, Section
from clinicopt.studies.findings import Findings


def page_for(findings: Findings) -> Page:
    sections = []
    for exhibit in findings.exhibits:
        sections.append(section := Section(exhibit.title, [exhibit.text]))
        if exhibit.chart:
            height = 1.4 + 0.24 * len(exhibit.rows) if exhibit.chart.kind != "lines" else 4
            section.picture(f"{exhibit.title}.", partial(findings.plot, exhibit.title), height)
        if exhibit.listed:
            section.table(exhibit.to_frame())
    title = f"The {findings.study} paper, rerun in {counted(findings.runs, 'run')}"
    return Page(title, findings, sections)
