"""Records from files."""

import os
from pathlib import Path

import numpy as np

from scenarios.constants import Array
from scenarios.errors import InputError
from scenarios.files import is_netcdf, read_dataset
from scenarios.record import Record, Stream
from scenarios.tables import Table, read_table

# quantity: the pattern of its columns, their dimension, and what fills the pattern
VECTORS = {
    "acceleration": ("accel_{}", "acceleration", "xyz"),
    "acceleration_sigma": ("accel_{}_sigma", "acceleration", "xyz"),
    "gain_state": ("gain_{}", "number", "xyz"),
    "angular_rate": ("gyro_{}", "angular rate", "xyz"),
    "delta_velocity": ("delta_velocity_{}", "speed", "xyz"),
    "delta_angle": ("delta_angle_{}", "angle", "xyz"),
    "quaternion": ("quaternion_{}", "number", "wxyz"),
}


def read_record(path: str | os.PathLike[str]) -> Record:
    """Read a `record.nc`, or a text table of IMU samples."""
    path = Path(path)
    if path.suffix.lower() in (".nc", ".nc4") or is_netcdf(path):
        return Record.from_dataset(read_dataset(path, "record"), str(path))
    return Record({"imu": read_imu_table(path)}, source=path.name)


def read_imu_table(path: Path) -> Stream:
    """The samples as written, in SI units. An axis without a column is NaN."""
    table = read_table(path, "time")
    if any(f"quaternion_{part}" in table for part in "wxyz"):
        table.require(*(f"quaternion_{part}" for part in "wxyz"))
    data = {}
    for quantity, (pattern, dimension, parts) in VECTORS.items():
        names = [pattern.format(part) for part in parts]
        if any(name in table for name in names):
            data[quantity] = np.column_stack([_column_or_nan(table, name, dimension) for name in names])
    if "accel_axial" in table:
        if "accel_x" in table:
            raise InputError(f"{path}: accel_axial and accel_x are one axis with opposite signs. Keep one.")
        forward = data.setdefault("acceleration", np.full((len(table.rows), 3), np.nan))
        forward[:, 0] = -table.column("accel_axial", "acceleration", gaps=True)
        if "accel_axial_sigma" in table:
            sigma = data.setdefault("acceleration_sigma", np.full((len(table.rows), 3), np.nan))
            sigma[:, 0] = table.column("accel_axial_sigma", "acceleration", gaps=True)
    if all(np.isnan(data[name][:, 0]).all() for name in ("acceleration", "delta_velocity") if name in data):
        found = ", ".join(name for name, _ in table.headings)
        raise InputError(
            f"{path}: no values along the axis. Give them in a column accel_axial, accel_x or "
            f"delta_velocity_x. The header has: {found}."
        )
    if "filled" in table:
        data["filled"] = table.column("filled", gaps=True)
    return Stream(table.column("time", "time"), data)


def _column_or_nan(table: Table, name: str, dimension: str) -> Array:
    return table.column(name, dimension, gaps=True) if name in table else np.full(len(table.rows), np.nan)
