"""The record that a command is given: reading it, saying what was read, and exporting it."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

import scenarios
from scenarios import InputError, Record, Scenario
from scenarios.common.text import read_text
from scenarios.config.loading import parse_toml
from scenarios.records.export import exported_files
from scenarios.records.readers import is_whole_record
from validation.cli.terminal import say, show_files, show_table
from validation.common.folder import staged
from validation.common.words import MISSING, Table


def record_of(scenario: str, files: Sequence[Path]) -> Record:
    """The scenario's file describes its tables, unless `files` has a TOML file or a record.nc."""
    own = None if scenario in scenarios.names() else Path(scenario).expanduser()
    tomls = [file for file in files if file.suffix.lower() == ".toml"]
    for file in tomls:
        if "entry" in parse_toml(read_text(file), str(file)) and not (own and os.path.samefile(own, file)):  # noqa: PTH121
            raise InputError(
                f"{file}: its entry state would be ignored. Give this file in place of '{scenario}'."
            )
    if own is None and not files:
        raise InputError(f"No record is given. Name its files after '{scenario}'.")
    if len(files) == 1 and is_whole_record(files[0]):
        return scenarios.read_record(*files)
    try:
        return scenarios.read_record(*files, layout=None if tomls else own)
    except InputError as error:
        if any(str(error).startswith(str(toml)) for toml in (own, *tomls) if toml) or "no such file" in str(
            error
        ):
            raise
        raise InputError(f"{error} 'edlrecon inspect FILE' shows what a file holds.") from None


def withholding(scenario: Scenario, flags: Sequence[str]) -> Scenario:
    """With each SENSOR:START:END[:EVERY] in `reconstruction.withhold`."""
    tables: dict[str, dict[str, Any]] = {}
    for flag in flags:
        sensor, *parts = flag.split(":")
        try:
            start, end, *every = map(float, parts)
        except ValueError:
            every = [0.0, 0.0]
        if len(every) > 1:
            raise InputError(
                f"--withhold {flag}: give SENSOR:START:END or SENSOR:START:END:EVERY, in seconds."
            )
        period = every[0] if every else False
        table = tables.setdefault(f"reconstruction.withhold.{sensor}", {"spans": [], "every_s": period})
        if table["every_s"] != period:
            raise InputError(f"--withhold {flag}: all spans of '{sensor}' must repeat alike. Give one EVERY.")
        table["spans"].append([start, end])
    return scenarios.load(scenario, tables) if tables else scenario


def show_record(scenario: Scenario, record: Record) -> None:
    """List what was read, so that the user can see if a column was not recognised."""
    rows = []
    for name, stream in record.streams.items():
        time = np.unique(stream.time) - record.entry_time(scenario)
        held = [
            quantity.replace("_", " ")
            + (f" ({np.isfinite(values).any(axis=0).sum()})" if values.ndim > 1 else "")
            for quantity, values in stream.data.items()
        ]
        rate = f"{1.0 / np.median(np.diff(time)):.4g}" if len(time) > 1 else MISSING
        span = f"{time[0]:z.1f} to {time[-1]:z.1f}" if len(time) else MISSING
        rows.append([name, ", ".join(held), str(len(stream.time)), rate, span])
    show_table(Table("", ["Sensor", "Holds (axes)", "Samples", "Rate [Hz]", "Span [s]"], rows, 2))
    say("")


def export_tables(path: Path, out: Path, overwrite: bool) -> None:
    record = scenarios.read_record(path)
    with staged(out, names := exported_files(record), overwrite) as folder:
        scenarios.export_record(record, folder)
    show_files(out, names)
