"""An error budget's report."""

from functools import partial

import pandas as pd

from validation.campaign.verdict import records, with_interval
from validation.common.words import MISSING, Table, amount, listed
from validation.figures import studies as figures
from validation.report.blocks import LEAD, Section, plot
from validation.report.templates import Document, Health
from validation.scoring.regions import Scored
from validation.studies.budget import QUANTITIES, TOGETHER
from validation.studies.study import Study

SHARES = [f"{quantity}_share" for quantity in QUANTITIES]
NOTABLE = 1.0  # per cent of a variance


def _table(caption: str, table: pd.DataFrame) -> Table:
    rows = []
    for row in records(table):
        rows.append([row["source"]])
        for name, share in zip(QUANTITIES, (row[column] for column in SHARES), strict=True):
            rows[-1] += [with_interval(row, name), MISSING if pd.isna(share) else f"{share:.0f}"]
    header = [
        text for name, unit in QUANTITIES.items() for text in (f"{name.capitalize()} [{unit}]", "Share [%]")
    ]
    return Table(caption, ["Source", *header], rows)


def _sentence(study: Study, quantity: str) -> str:
    table = study.table.drop(TOGETHER)
    if table[f"{quantity}_share"].isna().all():
        return f"There is no budget of the {quantity}."
    shares = table.groupby("group")[f"{quantity}_share"].sum().sort_values(ascending=False)
    whole = amount(study.table[quantity][TOGETHER], QUANTITIES[quantity])
    parts = [f"{name} ({share:.0f} %)" for name, share in shares[:3].items() if share >= NOTABLE]
    return f"The {quantity} error is {whole}. Its variance comes most from {listed(parts)}."


def _largest(study: Study) -> str:
    shares = study.table.drop(TOGETHER).groupby("group")[SHARES].sum(min_count=1)
    parts = [
        f"for {quantity}, {shares[column].idxmax()} ({shares[column].max():.0f} %)"
        for quantity, column in zip(QUANTITIES, SHARES, strict=True)
        if shares[column].notna().any()
    ]
    return f"The largest share of the variance: {'; '.join(parts)}." if parts else "There is no budget."


def _best_sensor(study: Study) -> str:
    sensors = study.table[study.table.index != study.table.group][SHARES].fillna(0.0)
    best = [
        f"for {quantity}, {sensors[column].idxmax()} ({sensors[column].max():.0f} %)"
        for quantity, column in zip(QUANTITIES, SHARES, strict=True)
        if sensors[column].max() >= NOTABLE
    ]
    if not best:
        return f"No sensor's error makes {NOTABLE:g} % of any variance, so a better sensor would gain little."
    return f"The sensor errors to improve first: {'; '.join(best)}."


def budget_report(study: Study) -> Document:
    attrs, weight = (
        study.curves.attrs,
        study.table[SHARES].max(axis=1).drop(TOGETHER).sort_values(ascending=False),
    )
    errors, shares = (
        [partial(figure, name=quantity, study=study) for quantity in QUANTITIES]
        for figure in (figures.budget_errors, figures.budget_shares)
    )
    caption = f"Rms from {Scored.of(study.scenario).name}, with 95 % confidence intervals"
    notable = study.table.loc[[*weight.index[weight >= NOTABLE], TOGETHER]]
    return Document(
        title=f"Error budget of {study.scenario.name}",
        setting=f"By '{attrs['method']}', with {attrs['runs']} runs for each source, from seed "
        f"{attrs['seed']}. The atmosphere's errors are at a stated altitude. If the sources add as "
        "independent errors, all together have a share of 100 %.",
        verdict=[*(_sentence(study, quantity) for quantity in QUANTITIES), _best_sensor(study)],
        brief=[_largest(study), _best_sensor(study)],
        health=Health.of_runs(study.healths),
        tone="alarming" if study.failures else "neutral",
        figure=plot("Each source's share of the variance, by altitude.", shares, height=LEAD),
        tables=[_table(f"The sources that matter. {caption}", notable)],
        warnings=study.failures,
        sections=[
            Section(
                "By altitude",
                [plot("The largest sources. Each is simulated alone", [*errors, *shares], 3, 3.6)],
            ),
            Section("Every source", [_table(caption, study.table)], folded=True),
        ],
        scenario=study.scenario.to_toml(),
    )
