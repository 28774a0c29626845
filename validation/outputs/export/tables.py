"""A dataset's columns, and the time history as CSV or as netCDF on a calendar's time.

A column is made of every variable along the table's dimension, and of each component of one that has a second
dimension. So a new variable needs no change here. A matrix at each time, such as the covariance, is left out.
"""

import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from numpy.typing import NDArray

from scenarios import InputError
from scenarios.datasets.files import provenance, write_dataset, writing
from validation.outputs.export.source import Source
from validation.outputs.formats import json_text

FIRST = ("time", "utc")


@dataclass(frozen=True)
class Column:
    name: str
    values: NDArray[Any]
    units: str  # empty for text and for a plain number
    description: str


def _component(dataset: xr.Dataset, name: str, label: str) -> str:
    """`position_x_sigma` is the sigma of `position_x`. `quaternion_sigma_x` is that of no component."""
    stem = name.removesuffix("_sigma")
    alike = stem in dataset and dataset[stem].dims == dataset[name].dims
    return f"{stem}_{label}{name[len(stem) :]}" if alike else f"{name}_{label}"


def columns_of(dataset: xr.Dataset, along: str) -> list[Column]:
    columns = []
    for name in dict.fromkeys(
        [along, *(own for own in FIRST if own in dataset), *map(str, dataset.variables)]
    ):
        variable = dataset.variables[name]
        units, about = str(variable.attrs.get("units", "1")), str(variable.attrs.get("long_name", name))
        units = "" if units == "1" else units
        if variable.dims == (along,):
            columns.append(Column(name, variable.values, units, about))
        elif variable.ndim == 2 and along in variable.dims:
            parts = variable.transpose(..., along)
            columns += [
                Column(
                    _component(dataset, name, str(label)), values, units, f"{about}: {parts.dims[0]} {label}"
                )
                for label, values in zip(dataset[parts.dims[0]].values, parts.values, strict=True)
            ]
    return columns


def csv_files(source: Source) -> dict[str, bytes]:
    """The table is a header and its rows, and no more. Where it came from stands in a file beside it."""
    columns = columns_of(source.estimate, "time")
    if source.synthetic:
        marks = np.ones(source.estimate.sizes["time"], dtype=int)
        columns.append(Column("synthetic", marks, "", "1: the flight was simulated"))
    table = pd.DataFrame({own.name + f" [{own.units}]" * bool(own.units): own.values for own in columns})
    notes = provenance("trajectory", source.scenario) | {
        "synthetic": source.synthetic,
        "about": source.about(),
        "columns": {own.name: own.description for own in columns},
    }
    return {
        "trajectory.csv": table.to_csv(index=False, lineterminator="\n").encode(),
        "trajectory.json": json_text(notes).encode(),
    }


def netcdf_files(source: Source) -> dict[str, bytes]:
    """The variables along time, with the time coordinate that CF's tools look for: seconds since a date."""
    epoch, estimate = source.epoch("a netCDF time coordinate"), source.estimate
    if epoch[17:19] == "60":
        raise InputError(f"{source.place}: its epoch is in a leap second, which CF cannot name. Export csv.")
    attrs = {
        "standard_name": "time",
        "units": f"seconds since {epoch.replace('T', ' ')}",
        "calendar": "standard",
        "units_metadata": "leap_seconds: utc",
        "axis": "T",
    }
    history = estimate[[name for name, own in estimate.data_vars.items() if "time" in own.dims]]
    history = history.assign_coords(time=("time", estimate.time.values, estimate.time.attrs | attrs))
    history = history.transpose(..., "time")  # CF 2.4: other dimensions stand before time
    history = history.assign_attrs(
        provenance("trajectory", source.scenario), comment="\n".join(source.about())
    )
    with writing(Path(tempfile.gettempdir())), tempfile.TemporaryDirectory() as folder:
        write_dataset(history, path := Path(folder, "trajectory.nc"))
        return {path.name: path.read_bytes()}
