"""A sweep's report."""

from functools import partial
from typing import Any

from validation.campaign.verdict import figure_title, records, with_interval
from validation.common.words import MISSING, Table, listed, title
from validation.figures import studies as figures
from validation.report.blocks import LEAD, Section, plot
from validation.report.templates import Document, Health
from validation.scoring.regions import Scored
from validation.studies.study import Study

SHOWN = ("density", "density_at_altitude", "temperature", "position_at_parachute")
SIDES = {
    "both": "both the simulation and the reconstruction",
    "truth": "the simulation alone",
    "recon": "the reconstruction alone",
}
Rows = dict[tuple[str, str, str], dict[Any, Any]]


def _table(study: Study, rows: Rows, names: list[str], kind: str, caption: str) -> Table:
    units = {figure: row["unit"] if kind == "rms" else "1" for (_, _, figure), row in rows.items()}
    values = study.curves["value"].values[int(kind == "ratio") :]
    body = [
        [value, method]
        + [
            with_interval(rows[key], kind) if (key := (value, method, name)) in rows else MISSING
            for name in names
        ]
        for method in study.curves["estimator"].values
        for value in values
    ]
    return Table(caption, ["Value", "Method", *(figure_title(name, units[name]) for name in names)], body, 2)


def _sentence(study: Study, rows: Rows, names: list[str], method: str) -> str:
    first, last = study.curves["value"].values[[0, -1]]
    own = [rows[last, method, name] for name in names if (last, method, name) in rows]
    if not any(row["ratio_low"] > 0.0 for row in own):
        return f"'{method}': too few runs succeeded to compare {first} with {last}."
    moved = [
        f"{row['ratio']:.2f} in {title(row['figure'])}"
        for row in own
        if row["ratio_low"] > 1.005 or row["ratio_high"] < 0.995
    ]
    found = f"the rms error changes by a factor of {listed(moved)}" if moved else "these runs show no change"
    return f"'{method}': from {first} to {last}, {found}."


def sweep_report(study: Study) -> Document:
    rows = {(row["value"], row["method"], row["figure"]): row for row in records(study.table)}
    names, attrs = [name for name in SHOWN if any(key[2] == name for key in rows)], study.curves.attrs
    methods = list(study.curves["estimator"].values)
    panels = [partial(figures.swept_error, name=name, study=study) for name in names]
    caption = "With 95 % confidence intervals. The runs are paired, so differences are more precise"
    sections = []
    drawn = [name for name in ("density", "temperature", "altitude") if f"{name}_by_altitude" in study.curves]
    for method in methods if drawn else ():
        profiles = [partial(figures.swept_profile, name=name, study=study, method=method) for name in drawn]
        sections.append(
            Section(f"By altitude: {method}", [plot("A line for each value", profiles, height=3.6)])
        )
    return Document(
        title=f"Sweep of {attrs['key']} on {study.scenario.name}",
        setting=f"{attrs['runs']} runs for each value, from seed {attrs['seed']}. "
        f"The value applies to {SIDES[attrs['side']]}.",
        verdict=[_sentence(study, rows, names, method) for method in methods],
        health=Health.of_runs(study.healths),
        tone="alarming" if study.failures else "neutral",
        figure=plot(caption, panels or [lambda axis: None], height=LEAD),
        tables=[
            _table(
                study,
                rows,
                names,
                "rms",
                f"Rms error, with 95 % confidence intervals. Air from {Scored.of(study.scenario).name}",
            ),
            _table(study, rows, names, "ratio", "The same over that at the first value, paired run by run"),
        ],
        warnings=study.failures,
        sections=sections,
        scenario=study.scenario.to_toml(),
    )
