"""The groups of a netCDF-4, HDF5 or MATLAB file as tables."""

import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from scenarios.common.errors import InputError
from scenarios.common.packing import reading
from scenarios.common.units import split_heading
from scenarios.records.columns.names import TIMES, known_name, squashed
from scenarios.records.columns.objects import from_dataset, time_along
from scenarios.tables.arrays import Arrays, Groups, Variable
from scenarios.tables.delimited import place_of
from scenarios.tables.forms import hdf5, matlab
from scenarios.tables.forms.parts import chosen, parents_of, with_parents

if TYPE_CHECKING:
    import xarray as xr


def _dataset(variables: Mapping[str, Variable]) -> "xr.Dataset":
    """Arrays of one length share a dimension. A row or a column is a vector, and a square array has rows."""
    import xarray as xr

    found = {}
    for name, (values, attrs) in variables.items():
        sizes = [size for size in values.shape if size != 1] or [1] * bool(values.ndim)
        dims = [
            f"{size} {'rows' if size not in sizes[:n] else f'across {n}'}" for n, size in enumerate(sizes)
        ]
        if values.dtype.kind != "V":
            found[name] = xr.Variable(dims, values.reshape(sizes), attrs)
    return xr.Dataset(found)


def _netcdf_group(path: Path, group: str) -> "xr.Dataset":
    import xarray as xr

    options: dict[str, Any] = {"decode_times": False, "decode_timedelta": False}
    with xr.open_dataset(path, engine="h5netcdf", group=group or None, phony_dims="sort", **options) as lazy:
        return lazy.load()


def _with_times_from_above(datasets: Mapping[str, "xr.Dataset"], group: str, time: str) -> "xr.Dataset":
    """A dimension that has no time in its own group takes that of the nearest group above it."""
    dataset = datasets[group]
    for above in (datasets[own] for own in parents_of(group) if own in datasets):
        for along, size in dict(dataset.sizes).items():
            if above.sizes.get(along) == size and not time_along(dataset, along, time):
                name = time_along(above, along, time)
                keys = [key for key in above.variables if name and split_heading(str(key))[0] == name]
                dataset = dataset.assign({key: above.variables[key] for key in keys if key not in dataset})
    return dataset


def _name_by_path(table: Arrays, mapped: Sequence[str]) -> None:
    """A column map may give `imu/time` or `imu.time`, and `x` in the group `accel` is `accel_x`."""
    paths = {
        squashed(name).strip("/").replace(".", "/"): name for name in mapped if "/" in name or "." in name
    }
    plain, last = {squashed(name) for name in mapped}, table.part.rpartition("/")[2]
    for index, (name, unit) in enumerate(table.headings):
        groups = [table.part, *parents_of(table.part) * (name == table.time)]
        own = next(filter(None, (paths.get(squashed(f"{group}/{name}").strip("/")) for group in groups)), "")
        if not own and not known_name(name) and squashed(name) not in plain:
            own = known_name(f"{last}_{name}")
        table.headings[index] = own or name, unit


def _matlab_series(path: Path, groups: Groups, time: str) -> tuple[Groups, list[Arrays]]:
    """The arrays, and an empty table for each object, so that it is named among what is passed over."""
    series, objects = matlab.as_series(groups), matlab.objects_in(groups)
    alone = all(own.values.size == 1 for variables in series.values() for own in variables.values())
    for name in objects:
        if alone or split_heading(name.rpartition("/")[2])[0] in (time, *TIMES):
            raise InputError(f"{path}: '{name:.60}' {matlab.ONLY_MATLAB}")
    return series, [Arrays(place_of(path, name), part=name) for name in objects]


def group_tables(
    path: Path, form: str, within: Sequence[str], time: str, mapped: Sequence[str]
) -> list[Arrays]:
    """`time` and `mapped` are the names that a column map gives, for the time and for every column."""
    time = time.replace(".", "/").rpartition("/")[2]
    tables: list[Arrays] = []
    with reading(path, form), warnings.catch_warnings():
        warnings.simplefilter("ignore")  # xarray warns of attributes that it passes over
        survey = None if form == "MATLAB 5" else hdf5.survey(path, within if form == "HDF5" else ())
        if survey and form == "HDF5" and survey.netcdf:
            names, datasets = survey.groups, {group: _netcdf_group(path, group) for group in survey.needed}
        else:
            groups = hdf5.read_groups(path, survey.needed) if survey else matlab.read_matlab(path)
            if form != "HDF5":
                groups, tables = _matlab_series(path, groups, time)
            names = chosen(path, list(groups), within)
            datasets = {group: _dataset(groups[group]) for group in with_parents(names) & set(groups)}
        for group in names:
            dataset = _with_times_from_above(datasets, group, time)
            for table in from_dataset(dataset, place_of(path, group), time):
                table.part = group
                _name_by_path(table, mapped)
                tables.append(table)
    return tables
