"""Cases in, one HTML page out."""

from collections.abc import Sequence

from scenarios.records.flights import real_flight
from validation.report.sections import SECTIONS
from validation.report.templates import filled
from validation.scoring.case import Case
from validation.scoring.health import health_sentence
from validation.scoring.verdict import heading, milestones, verdict_of


def _chapter(case: Case) -> dict[str, object]:
    flight = real_flight(case.flight) if case.flight else None  # its contents are the packaged record's
    return {
        "case": case,
        "title": heading(case),
        "contents": flight.contents if flight and flight.credit == case.estimate.attrs["source"] else "",
        "health": health_sentence(case.estimate),
        "verdict": verdict_of(case),
        "milestones": milestones(case),
        "sections": [section for build in SECTIONS if (section := build(case))],
    }


def render(cases: Sequence[Case]) -> str:
    """Every case's verdict and warnings come first, then each one's sections."""
    chapters = [_chapter(case) for case in cases]
    return filled("page.html", None, title="; ".join(map(heading, cases)), chapters=chapters)
