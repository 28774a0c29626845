"""What `compare` and `place` compute, write and print."""

from collections.abc import Sequence
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import xarray as xr

from recon.common.findings import SUSPECT
from scenarios import InputError
from scenarios.datasets.files import read_dataset
from validation.campaign import placement, placement_verdict
from validation.campaign.results import Campaign
from validation.campaign.store import Store
from validation.cli.campaigns import stopping_cleanly
from validation.cli.jobs import HEALTH_STYLES
from validation.cli.terminal import FAILED, fail, say, show_files, show_table
from validation.common.folder import staged
from validation.common.words import Table
from validation.outputs.comparisons import COMPARED, PLACED, write_comparison, write_placement
from validation.scoring.comparison import verdict
from validation.scoring.comparison.result import compare_estimates
from validation.scoring.health import health_of, health_sentence


def _column_map(given: Sequence[str]) -> dict[str, str]:
    columns = {}
    for text in given:
        ours, _, theirs = (part.strip() for part in text.partition("="))
        if not theirs or ours in columns:
            raise InputError(
                f"--column: '{text}' is refused. Give each variable once, as in 'density=RHO [kg/m3]'."
            )
        columns[ours] = theirs
    return columns


def _show(lines: Sequence[str], tables: Sequence[Table], notes: Sequence[str]) -> None:
    say("\n".join(lines) + "\n")
    for table in (table for table in tables if table.rows):
        show_table(table)
        say("")
    for note in notes:
        say(f"Warning: {note}", "yellow", aside=True)


def _end(
    estimates: Sequence[xr.Dataset | None], out: Path | None, names: Sequence[str], strict: bool
) -> None:
    if out is not None:
        show_files(out, names)
    if strict and any(own is not None and health_of(own) == SUSPECT for own in estimates):
        fail(RuntimeError("an estimate is suspect, and --strict was given."), FAILED)


def compare(
    a: Path,
    b: Path,
    columns: Sequence[str],
    out: Path | None,
    overwrite: bool,
    *,
    strict: bool,
    **options: Any,
) -> None:
    with nullcontext() if out is None else staged(out, COMPARED, overwrite) as folder:
        comparison = compare_estimates(a, b, columns=_column_map(columns), **options)
        if folder is not None:
            write_comparison(comparison, folder)
    say(verdict.setting(comparison) + " The data are synthetic." * comparison.differences.synthetic, "bold")
    tables = verdict.difference_table(comparison), verdict.event_table(comparison, "time")
    _show([*verdict.healths(comparison), *verdict.sentences(comparison)], tables, comparison.notes)
    _end([side.estimate for side in comparison.sides], out, COMPARED, strict)


def place(campaign: Path, path: Path, out: Path | None, overwrite: bool, *, strict: bool) -> None:
    with (
        stopping_cleanly("Nothing was written."),
        nullcontext() if out is None else staged(out, PLACED, overwrite) as folder,
    ):
        store, estimate = Store.open(campaign), read_dataset(path, "estimate")
        found = placement.place(Campaign(store), estimate)
        if folder is not None:
            write_placement(found, folder)
    say(
        placement_verdict.heading(found) + " The flight is synthetic." * bool(estimate.attrs["synthetic"]),
        "bold",
    )
    say(health_sentence(estimate), HEALTH_STYLES.get(health_of(estimate), ""))
    lines = [*placement_verdict.sentences(found), placement_verdict.BASES]
    _show(lines, [placement_verdict.among_the_runs(found)], found.notes)
    _end([estimate], out, PLACED, strict)
