"""A campaign's report."""

from collections import Counter
from collections.abc import Iterator
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from validation.campaign import verdict
from validation.campaign.plan import Plan
from validation.campaign.results import Campaign
from validation.campaign.statistics.curves import UNITS
from validation.campaign.statistics.measures import ERRORS, FIGURES
from validation.campaign.statistics.totals import LANDINGS
from validation.common.words import MISSING, Table, amount, between, listed, number
from validation.figures import campaign as figures
from validation.report.blocks import LEAD, Block, Panel, Plot, Section, plot
from validation.report.prediction import predictions
from validation.report.templates import Document, Health
from validation.scoring.consistency.navigation import ellipse
from validation.scoring.consistency.pooling import SHARES
from validation.scoring.consistency.tally import HELD

CAPTIONS = {
    "time": "At each time. The atmosphere is that measured at the vehicle",
    "altitude": "At each altitude. The atmosphere is the profile's, so its error includes the altitude's",
}


def _setting(plan: Plan) -> str:
    methods = listed([f"'{method}'" for method in plan.methods])
    flown = (
        "" if plan.flown == plan.scenario else " The simulation's scenario differs from the reconstruction's."
    )
    return f"Seed {plan.seed}, by {methods}.{flown}"


def _has(campaign: Campaign, method: str, key: str) -> bool:
    return any(own == key for own, _ in campaign.totals[method].curves)


def _methods(campaign: Campaign) -> Section:
    caption = "Rms over the runs, with 95 % confidence intervals. See docs/reference/figures-of-merit.md"
    blocks: list[Block] = [verdict.side_by_side(campaign, tuple(ERRORS), caption)]
    panels = [
        partial(figures.methods_compared, name=name, by="altitude", envelopes=campaign.envelopes)
        for name in ("density", "temperature", "altitude", "speed")
        if f"{name}_by_altitude" in campaign.envelopes
    ]
    if len(campaign.methods) > 1 and panels:
        blocks.insert(
            0, plot("Rms error at each altitude, with its 95 % confidence interval", panels, height=3.8)
        )
    return Section("Methods side by side" if len(campaign.methods) > 1 else "Errors", blocks)


def _envelopes(campaign: Campaign, method: str) -> Iterator[Block]:
    envelopes = campaign.envelopes
    for by, caption in CAPTIONS.items():
        names = [name for name in UNITS if _has(campaign, method, f"{name}_by_{by}")]
        if panels := [
            partial(figures.envelope, name=name, by=by, envelopes=envelopes, method=method) for name in names
        ]:
            yield plot(caption, panels, *((3, 2.1) if by == "time" else (5, 3.0)))
    if names := [name for name in ("nees", "nis") if _has(campaign, method, f"{name}_by_time")]:
        caption = "Errors are correlated in time, so even a consistent NEES leaves its band in stretches"
        panels = [
            partial(figures.mean_square, name=name, envelopes=envelopes, method=method) for name in names
        ]
        yield plot(caption, panels, height=2.6)


def _landing(campaign: Campaign) -> Section | None:
    landed = {method: own for method, own in campaign.totals.items() if own.landings}
    if not landed:
        return None
    panels, rows = [], []
    for method, own in landed.items():
        found, claimed = own.landing_covariances()
        panels.append(partial(figures.landing_ellipse, campaign=campaign, method=method))
        axes = [
            " by ".join(amount(axis, "m") for axis in ellipse(matrix, HELD)[:2])
            if np.isfinite(matrix).all()
            else MISSING
            for matrix in (found, claimed)
        ]
        rows.append([method, *axes])
    caption = f"The estimated landing point less the true one, for up to {LANDINGS} runs"
    header = ["Method", "Of the errors", "Claimed"]
    table = Table(
        "Semi-axes of the 95 % ellipse. A direct method claims sigmas, but no ellipse", header, rows
    )
    return Section("Landing errors", [plot(caption, panels, min(len(panels), 3), 3.4), table])


def _tests(campaign: Campaign, method: str) -> Section:
    tables: dict[bool, list[list[str]]] = {False: [], True: []}
    for row in verdict.records(campaign.totals[method].consistency()):
        scale = 100.0 if (coverage := row["statistic"] in SHARES) else 1.0
        value = between(*(scale * row[key] for key in ("value", "value_low", "value_high")))
        bounds = f"{number(scale * row['low'])} to {number(scale * row['high'])}"
        words = [row["statistic"], row["subject"], row["span"], row["verdict"]]
        tables[coverage].append([*words, value, number(scale * row["expected"]), bounds, str(row["flights"])])
    header = ["Statistic", "Of", "Span", "Verdict", "Found (95 % confidence)", "Expected", "Bounds", "Runs"]
    captions = {
        True: "Coverage, in per cent",
        False: "A consistent estimator is outside a row's bounds less than once in 10,000. "
        "A small excess is tolerated",
    }
    blocks = [Table(caption, header, tables[coverage], 4) for coverage, caption in captions.items()]
    return Section(f"Tests of the sigmas: {method}", blocks, folded=True)


def _worst(campaign: Campaign) -> Section:
    rows = [
        [method, verdict.figure_title(figure, FIGURES[figure]), number(value), str(run), str(seed)]
        for method, figure, value, run, seed in campaign.worst.itertuples(index=False)
    ]
    caption = "To see one in full: edlrecon rerun FOLDER RUN --out DIR"
    table = Table(caption, ["Method", "Figure", "Value", "Run", "Seed"], rows, 2)
    return Section("The worst runs", [table], folded=True)


def _claimed(axis: Axes, campaign: Campaign, name: str, by: str, method: str) -> None:
    figures.envelope(axis, name, by, campaign.envelopes, method)
    axis.set_title(method)


def _opening(campaign: Campaign, solved: list[str]) -> Plot | None:
    """Three errors by a lone method, or else the first of them by each method."""
    entry = campaign.scenario.is_entry
    wanted = [("density", "altitude"), ("temperature", "altitude")] * entry
    wanted += [(name, "time") for name in ("altitude", "speed", "attitude")]
    panels: list[Panel] = []
    for method in solved[:4]:
        own = [(name, by) for name, by in wanted if _has(campaign, method, f"{name}_by_{by}")]
        panels += [
            partial(_claimed, campaign=campaign, name=name, by=by, method=method)
            for name, by in own[: max(4 // len(solved), 1)][:3]
        ]
    caption = "The rms error over the runs, beside the sigma that the estimates claim. The two should agree."
    return plot(caption, panels, height=LEAD) if panels else None


def report(campaign: Campaign) -> str:
    solved = [method for method, own in campaign.totals.items() if own.runs > own.failed]
    errors = [
        _methods(campaign),
        *(Section(f"Errors and sigmas: {method}", [*_envelopes(campaign, method)]) for method in solved),
        _landing(campaign),
    ]
    details = [_worst(campaign), *(_tests(campaign, method) for method in solved)]
    doubtful = any(verdict.failed_tests(campaign, method) for method in solved)
    return Document(
        title=verdict.heading(campaign.scenario),
        setting=_setting(campaign.plan),
        verdict=verdict.sentences(campaign),
        brief=verdict.in_brief(campaign),
        health=Health.of_runs(sum((own.healths.counts for own in campaign.totals.values()), Counter())),
        tone="alarming" if doubtful or campaign.failed or not campaign.finished else "good",
        figure=_opening(campaign, solved),
        tables=[verdict.headline(campaign), verdict.by_health(campaign)],
        warnings=[
            *verdict.messages(campaign, "failures"),
            *verdict.messages(campaign, "warnings"),
            *filter(None, [campaign.flown.lack(campaign.done)]),
        ],
        sections=[
            *(section for section in errors if section and solved),
            *predictions(campaign),
            *(details if solved else ()),
        ],
        scenario=campaign.scenario.to_toml(),
    ).html()


def unfinished_report(plan: Plan) -> str:
    lines = [
        "This campaign is unfinished.",
        "If it is not running, the same command goes on from its last run.",
    ]
    return Document(
        title=verdict.heading(plan.scenario),
        setting=_setting(plan),
        verdict=lines,
        tone="alarming",
        scenario=plan.scenario.to_toml(),
    ).html()
