"""The report of a comparison."""

from functools import partial

from validation.figures import comparison as figures
from validation.report.blocks import LEAD, Panel, Plot, Section, plot
from validation.report.templates import Document, Health, Tone
from validation.scoring.comparison import verdict
from validation.scoring.comparison.result import Comparison
from validation.scoring.health import health_of
from validation.scoring.verdict import LIMIT

TITLE = "Two reconstructions compared"
TONES: dict[str, Tone] = {"agree": "good", "differ": "alarming", "untested": "neutral"}
FIRST = ("temperature", "density", "altitude", "speed")  # what is drawn first, where there is a choice
ACROSS = 3  # variables in one figure


def _opening(comparison: Comparison, names: list[str]) -> Plot | None:
    worst = comparison.table.rms_ratio.groupby("variable").max().reindex(names)
    beyond = worst[worst > LIMIT].sort_values(ascending=False).index
    chosen = list(dict.fromkeys([*beyond[:1], *(name for name in FIRST if name in names), *names]))[:2]
    panels: list[Panel] = [partial(figures.difference, name=name, comparison=comparison) for name in chosen]
    caption = "A less B."
    if verdict.agreement(comparison) != "untested":
        panels.insert(0, partial(figures.ratios, comparison=comparison))
        caption = "Where they differ most, and A less B in bands of the root sum square of their sigmas."
    return plot(f"{caption} {verdict.setting(comparison)}", panels, height=LEAD) if panels else None


def _every_variable(comparison: Comparison, names: list[str]) -> list[Plot]:
    plots = []
    for first in range(0, len(names), ACROSS):
        own = names[first : first + ACROSS]
        panels = [
            partial(draw, name=name, comparison=comparison)
            for draw in (figures.side_by_side, figures.difference)
            for name in own
        ]
        height = 3.0 if comparison.by == "altitude" else 2.1
        plots.append(plot("A and B, and under each their difference.", panels, len(own), height))
    return plots


def comparison_report(comparison: Comparison) -> str:
    names, estimates = figures.scalars(comparison), [side.estimate for side in comparison.sides]
    main = [name for name in names if name in (*FIRST, "pressure", "latitude")] or names[:ACROSS]
    others = _every_variable(comparison, [name for name in names if name not in main])
    sections = [
        Section("Side by side", _every_variable(comparison, main)),
        Section("Timeline", [verdict.event_table(comparison, "time")] if len(comparison.events) else []),
        Section("The other variables", others, folded=True),
        Section(
            "The state at each event",
            [verdict.event_table(comparison)] if len(comparison.events) else [],
            folded=True,
        ),
    ]
    warnings = [
        f"{label}: {text}"
        for label, estimate in zip("AB", estimates, strict=True)
        for text in ("" if estimate is None else str(estimate.attrs.get("warnings", ""))).splitlines()
    ]
    healths = [health_of(estimate) for estimate in estimates if estimate is not None]
    return Document(
        title=TITLE,
        setting=verdict.setting(comparison),
        verdict=verdict.sentences(comparison),
        brief=verdict.sentences(comparison)[:1],
        health=Health.worst(healths, " ".join(verdict.healths(comparison))),
        tone=TONES[verdict.agreement(comparison)],
        figure=_opening(comparison, names),
        tables=[verdict.difference_table(comparison)],
        warnings=[*comparison.notes, *warnings],
        sections=[section for section in sections if section.blocks],
        scenario=comparison.differences.attrs["scenario"],
        data="Synthetic" if comparison.differences.attrs["synthetic"] else "",
    ).html()
