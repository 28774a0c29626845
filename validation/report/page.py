"""Cases in, one HTML page out."""

from collections.abc import Sequence

from scenarios.flights import real_flight
from validation.case import Case
from validation.report.sections import SECTIONS
from validation.report.templates import filled
from validation.verdict import heading, milestones, verdict_of


def _chapter(case: Case) -> dict[str, object]:
    return {
        "case": case,
        "title": heading(case),
        "contents": real_flight(case.flight).contents if case.flight else "",
        "verdict": verdict_of(case),
        "milestones": milestones(case),
        "sections": [section for build in SECTIONS if (section := build(case))],
    }


def render(cases: Sequence[Case]) -> str:
    """Every case's verdict and warnings come first, then each one's sections."""
    chapters = [_chapter(case) for case in cases]
    return filled("page.html", None, title="; ".join(map(heading, cases)), chapters=chapters)
