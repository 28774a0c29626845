"""The report of one flight, or of several."""

from collections.abc import Sequence

from scenarios.records.flights import real_flight
from validation.common.words import Table
from validation.report.sections import SECTIONS
from validation.report.sections.opening import flight_plot, flights_plot, short_name
from validation.report.templates import Document, Health, Tone
from validation.scoring.case import Case
from validation.scoring.health import health_sentence
from validation.scoring.verdict import heading, in_brief, milestones, verdict_of

TONES: dict[str, Tone] = {"too small": "alarming", "not refuted": "good", "untested": "neutral"}


def _chapter(case: Case, title: str) -> Document:
    flight, source = real_flight(case.flight) if case.flight else None, case.estimate.attrs["source"]
    contents = flight.contents if flight and flight.credit == source else ""  # the packaged record's
    verdict = verdict_of(case)
    return Document(
        title=title,
        setting=f"By the method {case.how}. The record: {source} {contents}",
        verdict=[verdict.size, verdict.trust, milestones(case)],
        brief=in_brief(case, verdict),
        health=Health(case.health, health_sentence(case.estimate)),
        tone=TONES[verdict.sigmas],
        figure=flight_plot(case),
        tables=[verdict.table],
        warnings=case.warnings,
        sections=[section for build in SECTIONS if (section := build(case))],
        scenario=case.estimate.attrs["scenario"],
        data="Synthetic" if case.synthetic else "Flight" if case.flight else "",
    )


def _together(cases: Sequence[Case], chapters: Sequence[Document], title: str) -> Document:
    names = [short_name(case, cases) for case in cases]
    healths = "; ".join(
        f"{name}, {case.health or 'unknown'}" for name, case in zip(names, cases, strict=True)
    )
    by_trust: dict[str, list[str]] = {}
    for name, chapter in zip(names, chapters, strict=True):
        by_trust.setdefault(chapter.opening[-1], []).append(name)
    tones = {chapter.tone for chapter in chapters}
    rows = [
        [name, case.how, chapter.opening[0]]
        for name, case, chapter in zip(names, cases, chapters, strict=True)
    ]
    return Document(
        title=title,
        setting="",
        verdict=[],
        brief=[f"{', '.join(own)}: {trust[0].lower()}{trust[1:]}" for trust, own in by_trust.items()],
        health=Health.worst([case.health for case in cases], f"Health: {healths}."),
        tone="alarming" if "alarming" in tones else "good" if "good" in tones else "neutral",
        figure=flights_plot(cases),
        tables=[Table("Each has a chapter below", ["", "Method", "Result"], rows, labels=3)],
        data="Synthetic" if all(case.synthetic for case in cases) else "",
        chapters=chapters,
    )


def render(cases: Sequence[Case], title: str = "") -> str:
    """Several cases get a first screen in common, and then a chapter each."""
    titles = [heading(case) for case in cases]
    if len(cases) == 1:
        return _chapter(cases[0], title or titles[0]).html()
    chapters = [
        _chapter(case, own if titles.count(own) == 1 else f"{own}, by {case.how}")
        for case, own in zip(cases, titles, strict=True)
    ]
    return _together(cases, chapters, title or "; ".join(dict.fromkeys(titles))).html()
