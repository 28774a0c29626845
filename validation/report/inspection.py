"""What `edlrecon inspect` found, as tables and plots."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes

from scenarios.common.constants import Array
from validation.common.words import MISSING, Table, number
from validation.figures.style import THIN
from validation.inspection.draft import DOUBTFUL
from validation.inspection.survey import Column, Survey
from validation.report.blocks import Block, Panel, Section, plot
from validation.report.templates import Document

MOST_PANELS, MOST_PLOTS, POINTS = 12, 12, 2000


def _use(column: Column) -> str:
    if not column.ours or (column.guessed and column.ours in DOUBTFUL):
        return "passed over"
    return f"{column.ours}, by the draft" if column.guessed else column.ours


def column_table(survey: Survey) -> Table:
    rows = []
    for own in survey.columns:
        given = np.zeros(0) if own.values is None else own.values[np.isfinite(own.values)]
        ends = [number(float(end(given)), 5) if len(given) else MISSING for end in (np.min, np.max)]
        rows.append([own.name, own.unit or MISSING, _use(own), "; ".join(own.notes), *ends])
    return Table("Columns", ["Column", "Unit", "Read as", "Notes", "Least", "Greatest"], rows, labels=4)


def clock_sentence(survey: Survey) -> str:
    if not (clock := survey.clock):
        return f"{survey.rows:,} rows. {survey.why_no_clock}"
    unit = f", if the time is in {clock.unit}" * clock.unit_guessed
    notes = f": {'; '.join(clock.notes)}" * bool(clock.notes)
    return f"{survey.rows:,} rows over {number(float(np.ptp(clock.time)), 5)} s{unit}{notes}."


def _curve(axis: Axes, along: Array, values: Array, title: str, label: str) -> None:
    """A long column is drawn by the least and the greatest of each block, so that no spike is lost."""
    if len(values) > 4 * POINTS:
        starts = np.arange(0, len(values), len(values) // POINTS)
        ends = np.column_stack([np.fmin.reduceat(values, starts), np.fmax.reduceat(values, starts)])
        along, values = np.repeat(along[starts], 2), ends.ravel()
    axis.plot(along, values.clip(-1e100, 1e100), **THIN, marker="." if len(values) < 200 else "")
    axis.set_xlabel(label)
    axis.set_title(title, parse_math=False, usetex=False)


def _panels(survey: Survey) -> list[Panel]:
    clock = survey.clock
    along, label = (
        (clock.time, "From the first row [s]") if clock else (np.arange(1.0, survey.rows + 1), "Row")
    )
    curves = [("Step of the time [s]", np.diff(along, prepend=np.nan).round(9))] if clock else []
    for own in sorted(survey.columns, key=lambda own: not own.ours):
        if own.values is not None and own.ours != "time" and np.isfinite(own.values).any():
            curves.append((own.name + f" [{own.unit}]" * bool(own.unit), own.values))
    return [
        partial(_curve, along=along, values=own, title=name, label=label)
        for name, own in curves[:MOST_PANELS]
    ]


def inspection_report(surveys: Sequence[Survey]) -> str:
    sections = []
    for count, survey in enumerate(surveys):
        blocks: list[Block] = [clock_sentence(survey)]
        if count < MOST_PLOTS and (panels := _panels(survey)):
            blocks.append(plot("As recorded, with nothing mended.", panels, min(len(panels), 3), 2.2))
        sections.append(Section(survey.place, [*blocks, column_table(survey)]))
    lines = [f"{survey.place}: {clock_sentence(survey)}" for survey in surveys]
    setting = "The draft of the [record] table is in record.toml, beside this report."
    return Document(
        title="What the files hold", setting=setting, verdict=lines, sections=sections, data=""
    ).html()
