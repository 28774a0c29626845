"""The report of the papers' experiments."""

from collections.abc import Mapping
from functools import partial

from validation.common.words import Table, amount, listed
from validation.figures.studies import agreements, experiment_chart
from validation.report.blocks import LEAD, Block, Plot, Section, plot
from validation.report.templates import Document, Health
from validation.studies.papers import EXPERIMENTS, pathfinder
from validation.studies.papers.experiment import Experiment, Finding

AGREES = {True: "yes", False: "NO", None: ""}


def _ours(finding: Finding) -> str:
    place = finding.unit == "degree" and abs(finding.value) > 10.0
    return f"{finding.value:.2f} deg" if place else amount(finding.value, finding.unit)


def _section(name: str, experiment: Experiment) -> Section:
    rows = [
        [
            own.quantity[0].upper() + own.quantity[1:],
            own.data,
            _ours(own),
            own.paper,
            own.test,
            AGREES[own.agrees],
        ]
        for own in experiment.findings
    ]
    names = list(dict.fromkeys(line for chart in experiment.charts for line in chart.lines))
    panels = [partial(experiment_chart, chart=chart, names=names) for chart in experiment.charts]
    table = Table("", ["Quantity", "Data", "Ours", "The paper", "Read as", "Agrees"], rows, 2)
    blocks: list[Block] = [table, plot(experiment.how, panels, height=3.4), experiment.remark]
    return Section(EXPERIMENTS[name].removesuffix("."), blocks)


def papers_report(experiments: Mapping[str, Experiment]) -> Document:
    judged = [
        (name, own.agrees)
        for name, found in experiments.items()
        for own in found.findings
        if own.agrees is not None
    ]
    differing = list(dict.fromkeys(name for name, agrees in judged if not agrees))
    verdict = f"{sum(agrees for _, agrees in judged)} of {len(judged)} figures agree with the paper's."
    if differing:
        verdict += f" The others are under {listed(differing)}, with the reasons."
    sections = [_section(name, experiment) for name, experiment in experiments.items()]
    figure = next(block for block in sections[0].blocks if isinstance(block, Plot))
    if len(sections) > 1:
        panel = partial(agreements, experiments=experiments)
        figure = plot("How many of each experiment's figures agree with its paper's.", [panel], height=LEAD)
    return Document(
        title="The papers' experiments" if len(sections) > 1 else sections[0].title,
        setting="On the real Pathfinder record where it reaches, and on synthetic flights otherwise. Each "
        "row says which. 'Read as' is the range that we take the paper's words to allow.",
        verdict=[verdict if judged else "The paper gives no figure to compare with."],
        health=Health("", "Health: not judged here. An experiment is judged by its paper's figures."),
        tone="good" if judged and not differing else "neutral",
        figure=figure,
        sections=sections,
        scenario=pathfinder.scenario().to_toml(),
        data="",
    )
