"""A truth as the table that `simulation.trajectory` takes."""

import os
from pathlib import Path

import numpy as np
import xarray as xr

from scenarios import InputError
from scenarios.datasets.files import check_dataset, replacing
from scenarios.models.trajectory import COLUMNS, SEGMENT


def write_trajectory(truth: xr.Dataset, path: str | os.PathLike[str]) -> None:
    """Write a truth as a CSV table, in planet-fixed axes and with times from the entry.

    Parameters
    ----------
    truth : xarray.Dataset
        From `simulate`.
    path : str or path
        The file. It must not exist.

    Examples
    --------
    >>> import pathlib, tempfile, truthsim
    >>> truth, _ = truthsim.simulate("pathfinder")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     truthsim.write_trajectory(truth, path := pathlib.Path(folder, "trajectory.csv"))
    ...     print(path.read_text().splitlines()[1][:23])
    time [s],position_x [m]
    """
    check_dataset(truth, "truth", "truth")
    if os.path.lexists(path):
        raise InputError(f"{path}: it exists already. Choose another name.")
    time = truth.time.values
    header, blocks = ["time [s]"], [time]
    for name, (columns, _, unit) in COLUMNS.items():
        parts = [truth[own].values for own in ([name] if name in truth else columns) if own in truth]
        if parts and all(np.isfinite(part).all() for part in parts):
            header += [f"{column} [{unit}]" if unit else column for column in columns]
            blocks += parts
    segments = truth["event"].values[
        np.maximum(np.searchsorted(truth.event_time.values, time, "right") - 1, 0)
    ]
    rows = (
        ",".join([*map(repr, row), name])
        for row, name in zip(np.column_stack(blocks).tolist(), segments, strict=True)
    )
    with replacing(Path(path)) as scratch:
        scratch.write_text(
            "\n".join(["# synthetic: true", ",".join([*header, SEGMENT]), *rows, ""]), encoding="utf-8"
        )
