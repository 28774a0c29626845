"""Cases in, one HTML page out."""

from collections.abc import Sequence
from importlib.resources import files

from jinja2 import Environment, StrictUndefined

from scenarios.files import provenance
from scenarios.flights import real_flight
from validation.case import Case
from validation.report.blocks import Plot
from validation.report.sections import SECTIONS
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
    """Every case's verdict and warnings come first, then each one's sections. The page loads nothing."""
    environment = Environment(
        autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.tests["plot"] = lambda block: isinstance(block, Plot)
    template = environment.from_string((files(__package__) / "page.html").read_text(encoding="utf-8"))
    return template.render(provenance("report", None), chapters=[_chapter(case) for case in cases])
