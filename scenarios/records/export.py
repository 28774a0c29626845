"""A record as text tables, with the TOML file that reads them back."""

import os
from pathlib import Path
from typing import Any

import numpy as np
import tomli_w

from scenarios.common.errors import InputError
from scenarios.common.units import plain_name
from scenarios.config.schema.entry import GEODETIC, NAVIGATED
from scenarios.config.schema.scenario import Scenario
from scenarios.datasets.files import FORMAT_VERSION, package_version, replacing
from scenarios.datasets.folders import together
from scenarios.records.catalogue import QUANTITIES
from scenarios.records.record import Record, Stream

FLIGHT = "flight.toml"


def exported_files(record: Record) -> list[str]:
    return [*(f"{plain_name(name)}.csv" for name, own in record.streams.items() if len(own.time)), FLIGHT]


def _lines(stream: Stream, synthetic: bool) -> list[str]:
    """Each number has the digits that give it back exactly."""
    header, columns = ["time [s]"], [stream.time]
    for name, values in stream.data.items():
        quantity = QUANTITIES[name]
        unit = "" if quantity.units == "1" else f" [{quantity.units}]"
        header += [column + unit for column in quantity.columns(values.shape[1:])]
        columns.append(values)
    notes = {"format_version": FORMAT_VERSION, "edlrecon_version": package_version(), "synthetic": synthetic}
    rows = (",".join(map(repr, row)).replace("nan", "") for row in np.column_stack(columns).tolist())
    return [*(f"# {key}: {str(value).lower()}" for key, value in notes.items()), ",".join(header), *rows]


def _flight(record: Record, scenario: Scenario | None, files: list[str]) -> str:
    """The scenario has the record's navigated entry state, and its time is on the tables' clock."""
    tree: dict[str, Any] = {"format_version": FORMAT_VERSION}
    if scenario is not None:
        tree |= scenario.model_dump(mode="json", exclude_none=True)
        tree["entry"]["time_s"] = record.entry_time(scenario)
        if record.entry is not None and scenario.reconstruction.entry_state == "record":
            own = {key: value for key, value in tree["entry"].items() if key not in GEODETIC}
            tree["entry"] = own | {key: getattr(record.entry, key) for key in NAVIGATED}
    tree["record"] = {
        "source": record.source,
        "synthetic": record.synthetic,
        "events": {name: float(time) for name, time in record.events.items()},
        "tables": {file.removesuffix(".csv"): {"file": file} for file in files},
    }
    if record.remarks:
        tree["record"]["remarks"] = [remark.model_dump() for remark in record.remarks]
    return tomli_w.dumps(tree)


def export_record(record: Record, folder: str | os.PathLike[str], scenario: Scenario | None = None) -> Path:
    """Write a record as text: a CSV table for each sensor, and `flight.toml`, which lists them.

    Parameters
    ----------
    record : Record
        The measurements.
    folder : str or path
        It is made if need be. No file in it is replaced.
    scenario : Scenario, optional
        Written into `flight.toml`, which then serves as the scenario too. By default, the one that the record
        was made with.

    Returns
    -------
    pathlib.Path
        The path of `flight.toml`, which `read_record` takes.

    Raises
    ------
    InputError
        If the folder already holds one of the files, or cannot take them all. None is then written.

    Examples
    --------
    >>> import scenarios, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = scenarios.export_record(scenarios.flight_record("phoenix"), folder)
    ...     sorted(file.name for file in path.parent.iterdir())
    ['fix.csv', 'flight.toml', 'imu.csv', 'weather.csv']
    """
    folder, (*files, _) = Path(folder), exported_files(record)
    if held := [name for name in (*files, FLIGHT) if os.path.lexists(folder / name)]:
        raise InputError(f"{folder}: it already holds {held[0]}. Choose another folder.")
    streams = [stream for stream in record.streams.values() if len(stream.time)]
    with together(folder, [*files, FLIGHT]) as new:
        for name, stream in zip(files, streams, strict=True):
            with replacing(new / name) as scratch:
                scratch.write_text("\n".join(_lines(stream, record.synthetic)) + "\n", encoding="utf-8")
        with replacing(new / FLIGHT) as scratch:
            scratch.write_text(_flight(record, scenario or record.scenario, files), encoding="utf-8")
    return folder / FLIGHT
