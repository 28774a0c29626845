"""A stress test's report."""

import math
from functools import partial

from recon.common.findings import HEALTHS
from validation.campaign.statistics.measures import FIGURES
from validation.campaign.verdict import figure_title, records
from validation.common.words import MISSING, SHOWN_UNITS, Table, listed, number, title
from validation.figures.stress import every_departure, stressed
from validation.report.blocks import LEAD, Section, plot
from validation.report.templates import Document, Health
from validation.scoring.health import FAR_OFF
from validation.studies.stress import ERRORS, WORST
from validation.studies.study import Study


def _size(size: float, unit: str) -> str:
    return MISSING if math.isnan(size) or not size else f"{size:g} {SHOWN_UNITS.get(unit, unit)}"


def _every_size(study: Study) -> Table:
    rows = [
        [
            title(row["departure"]),
            _size(row["size"], row["unit"]),
            ", ".join(f"{row[key]} {key}" for key in (*HEALTHS, "failed") if row[key]),
            row["causes"] or MISSING,
            *(number(row[name]) for name in ERRORS),
            number(row[WORST], 2),
        ]
        for row in records(study.table)
    ]
    errors = [figure_title(name, FIGURES[name]).capitalize().replace("[k]", "[K]") for name in ERRORS]
    header = ["Departure", "Size", "Health", "Causes named (runs)", *errors, "Worst error/sigma"]
    return Table(
        "Rms errors. The worst error over sigma is that of any run, segment or band", header, rows, 4
    )


def _blind_spots(study: Study) -> Table:
    curves, rows = study.curves, []
    for name, size, unit in zip(
        *(curves[key].values for key in ("departure", "largest_unseen", "unit")), strict=True
    ):
        own, table = curves.isel(case=curves.case_departure.values == name), study.table.loc[name]
        unseen = own[WORST].values[own.health.values == HEALTHS[0]]
        missed = [_size(size, unit) for size in table.index[table.missed > 0]]
        worst = number(unseen.max(), 2) if len(unseen) else MISSING
        rows.append([title(name), _size(size, unit), ", ".join(missed) or MISSING, worst])
    header = ["Departure", "Largest size unseen", "Sizes missed", "Worst error/sigma unseen"]
    caption = f"Unseen: a run is good. Missed: a departure takes it above {FAR_OFF:g} sigma, not suspect"
    return Table(caption, header, rows, 3)


def stress_report(study: Study) -> Document:
    attrs, missed = study.curves.attrs, study.table.missed.groupby("departure", sort=False).sum()
    blind = [title(str(name)) for name in missed.index[missed > 0]]
    runs = len(study.table) * attrs["runs"]
    verdict = (
        f"{missed.sum()} of {runs} runs were missed. The reconstruction is blind to "
        f"some sizes of: {listed(blind)}."
        if blind
        else f"None of the {runs} runs was missed."
    )
    panels = [partial(stressed, name=str(name), study=study) for name in study.curves["departure"].values]
    caption = "Each run's worst error over sigma. Above the line, only a suspect run is honest"
    return Document(
        title=f"Stress test of {study.scenario.name}",
        setting=f"By '{attrs['method']}', with {attrs['runs']} runs for each size, from seed "
        f"{attrs['seed']}. The reconstruction is not told of any departure.",
        verdict=[verdict],
        brief=[
            verdict,
            f"A run is missed if a departure takes it above {FAR_OFF:g} sigma, and it is not suspect.",
        ],
        health=Health.of_runs(study.healths),
        tone="alarming" if blind or study.failures else "good",
        figure=plot(f"{caption}.", [partial(every_departure, study=study)], height=LEAD),
        tables=[_blind_spots(study), _every_size(study)],
        warnings=study.failures,
        sections=[Section("By size", [plot(caption, panels, min(len(panels), 4), 2.3)])],
        scenario=study.scenario.to_toml(),
    )
