"""What each study computes, writes and prints."""

import sys
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import pandas as pd

import validation
from scenarios import Scenario
from scenarios.datasets.files import provenance, replacing, write_dataset
from validation.cli.campaigns import stopping_cleanly
from validation.cli.compiling import announcing_compilation
from validation.cli.jobs import REPORT
from validation.cli.terminal import FAILED, say, show_files, show_table
from validation.common.folder import staged
from validation.common.words import Table
from validation.outputs.formats import comment_lines, write_text
from validation.report.blocks import Plot
from validation.report.studies.budget import budget_report
from validation.report.studies.papers import papers_report
from validation.report.studies.stress import stress_report
from validation.report.studies.sweep import sweep_report
from validation.report.templates import Document
from validation.studies.papers.catalogue import perform, table_of
from validation.studies.study import Study

TABLE, FIGURE, CURVES, _ = OUTPUTS = ("table.csv", "figure.png", "curves.nc", REPORT)
RESUME = "The same command goes on from the committed runs."


def _write(
    document: Document, table: pd.DataFrame, notes: dict[str, Any], figures: Mapping[str, Plot], folder: Path
) -> None:
    write_text(comment_lines(notes) + table.to_csv(float_format="%.6g", lineterminator="\n"), folder / TABLE)
    write_text(document.html(), folder / REPORT)
    for name, figure in figures.items():
        with replacing(folder / name) as scratch:
            scratch.write_bytes(figure.png)


def _plots(document: Document) -> list[Plot]:
    return [block for section in document.sections for block in section.blocks if isinstance(block, Plot)]


def _write_study(study: Study, document: Document, folder: Path, figure: Plot | None = None) -> None:
    """`figure.png` is the first figure of the sections, unless another is given."""
    notes = provenance("study", study.scenario) | {"synthetic": 1, "failures": "\n".join(study.failures)}
    _write(document, study.table, notes | study.curves.attrs, {FIGURE: figure or _plots(document)[0]}, folder)
    write_dataset(study.curves.assign_attrs(notes), folder / CURVES)


def _show_study(study: Study, document: Document, out: Path, *, fails: bool = True) -> None:
    say(f"{document.title}. The data are synthetic.", "bold")
    say("\n".join([document.setting, *document.verdict]) + "\n")
    for table in document.tables:
        say(table.caption)
        show_table(table)
        say("")
    for text in study.failures:
        say(text, "red", aside=True)
    show_files(out, OUTPUTS)
    if study.failures and fails:
        sys.exit(FAILED)


@announcing_compilation()
def sweep(
    scenario: Scenario, key: str, values: list[str], out: Path, overwrite: bool, **options: Any
) -> None:
    with stopping_cleanly(RESUME), staged(out, OUTPUTS, overwrite) as folder:
        study = validation.sweep(scenario, key, values, out=out, **options)
        _write_study(study, document := sweep_report(study), folder, document.figure)
    _show_study(study, document, out)


@announcing_compilation()
def budget(scenario: Scenario, out: Path, overwrite: bool, **options: Any) -> None:
    with stopping_cleanly(RESUME), staged(out, OUTPUTS, overwrite) as folder:
        study = validation.budget(scenario, out=out, **options)
        _write_study(study, document := budget_report(study), folder)
    _show_study(study, document, out)


@announcing_compilation()
def stress(scenario: Scenario, out: Path, overwrite: bool, **options: Any) -> None:
    with stopping_cleanly(RESUME), staged(out, OUTPUTS, overwrite) as folder:
        study = validation.stress(scenario, out=out, **options)
        _write_study(study, document := stress_report(study), folder)
    _show_study(study, document, out, fails=False)  # to refuse a record is one way to say that it is wrong


@announcing_compilation()
def papers(names: Sequence[str], out: Path | None, overwrite: bool) -> None:
    figures = [f"{name}.png" for name in names] if len(names) > 1 else [FIGURE]
    with nullcontext() if out is None else staged(out, [TABLE, REPORT, *figures], overwrite) as folder:
        document = papers_report(experiments := perform(*names))
        if folder is not None:
            notes = provenance("study", None) | {"scenario": document.scenario}
            plots = dict(zip(figures, _plots(document), strict=True))
            _write(document, table_of(experiments), notes, plots, folder)
    for section in document.sections:
        say(section.title, "bold")
        for block in section.blocks:
            if isinstance(block, Table):
                show_table(block)
            elif isinstance(block, Plot | str):
                say(block.caption if isinstance(block, Plot) else block)
        say("")
    say(document.verdict[0])
    if out is not None:
        show_files(out, [TABLE, REPORT, *figures])
