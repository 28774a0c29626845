"""A campaign's prediction of the flight, and the report that places a flight in it."""

from collections.abc import Sequence
from functools import partial

from validation.campaign import placement_verdict as verdict
from validation.campaign.placement import Placement
from validation.campaign.results import Campaign
from validation.campaign.statistics.flights import KEPT, SPREAD
from validation.campaign.statistics.footprint import Footprint
from validation.common.words import Table, number, plus_minus, with_unit
from validation.figures.prediction import footprint, histogram
from validation.report.blocks import LEAD, Block, Panel, Plot, Section, plot
from validation.report.templates import Document, Health
from validation.scoring.flight_figures import figure_words, parts_of, shown_unit
from validation.scoring.health import health_of, health_sentence

MOST_PANELS = 12  # in one figure, so that it fits a page
FOOTPRINT = "Where the flights truly landed. The ellipse is that of a normal scatter with their covariance."


def _histograms(source: Campaign | Placement, names: Sequence[str]) -> list[Plot]:
    panels = [partial(histogram, name=name, source=source) for name in names]
    return [
        plot("The true figures of the runs.", panels[first : first + MOST_PANELS], 4, 2.0)
        for first in range(0, len(panels), MOST_PANELS)
    ]


def predictions(campaign: Campaign) -> list[Section]:
    """The sections of a campaign's report on the flights themselves."""
    kept, rows = campaign.flown, []
    blocks: list[Block] = []
    if not (spread := kept.spread()):
        return []
    for name, own in spread.items():
        factor, unit = shown_unit(name)
        sizes = [number(factor * own[key], 5) for key in SPREAD[4:]]
        mean = plus_minus(factor * own["mean"], factor * own["deviation"])
        rows.append([with_unit(figure_words(name), unit), str(own["runs"]), mean, *sizes])
    if found := Footprint.of(kept.sample(), campaign.plan.flown):
        blocks += [found.sentence(), plot(FOOTPRINT, [partial(footprint, source=campaign)], height=3.2)]
    header = ["Figure", "Runs", "Mean ± deviation", "Least", "1 %", "Median", "99 %", "Greatest"]
    which = f"the first {KEPT} flights" if kept.count > KEPT else "the flights"
    blocks.append(
        Table(f"True figures of {which}. To place a flight among them: edlrecon place", header, rows)
    )
    return [
        Section("The flights", blocks),
        Section("Histograms", _histograms(campaign, [*spread]), folded=True),
    ]


def _opening(placement: Placement) -> Plot:
    table = placement.table
    outside = table[table.outside].sort_values("deviations", key=abs, ascending=False).index
    usual = [name for name in table.index if name == "peak_deceleration" or parts_of(name)[1] == "mach"]
    names = list(dict.fromkeys([*outside[:2], *usual, *table.index]))
    panels: list[Panel] = [partial(histogram, name=name, source=placement) for name in names[:3]]
    if placement.landing is not None:
        panels[2:] = [partial(footprint, source=placement)]
    return plot(
        "The flight's reconstructed figures among the campaign's synthetic runs.", panels, height=LEAD
    )


def placement_report(placement: Placement) -> str:
    estimate, campaign = placement.estimate, placement.campaign
    sections = [Section("Histograms", _histograms(placement, list(placement.table.index)))]
    if placement.footprint:
        drawn = plot(FOOTPRINT, [partial(footprint, source=placement)], height=3.4)
        sections.append(Section("Footprint", [placement.footprint.sentence(), drawn]))
    return Document(
        title=verdict.heading(placement),
        setting=f"The campaign is synthetic, with the seed {campaign.seed}. The flight was reconstructed by "
        f"'{estimate.attrs['method']}'. Its record: {estimate.attrs['source']}",
        verdict=[*verdict.sentences(placement), verdict.BASES],
        health=Health(health_of(estimate), health_sentence(estimate)),
        tone="alarming" if placement.table.outside.any() else "good",
        figure=_opening(placement),
        tables=[verdict.among_the_runs(placement)],
        warnings=[*placement.notes, *str(estimate.attrs["warnings"]).splitlines()],
        sections=sections,
        scenario=campaign.plan.flown.to_toml(),
        data="Synthetic" if estimate.attrs["synthetic"] else "",
    ).html()
