"""The two real flights' IMU records, from the files that NASA's archive serves."""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np

from scenarios.common.constants import Array
from scenarios.common.errors import InputError
from scenarios.common.file_names import on_disk, readable
from scenarios.config.loading import load
from scenarios.records.columns.assembly import Assembly
from scenarios.records.columns.layout import layout_of
from scenarios.records.columns.quantities import Columns
from scenarios.records.record import Record, Stream
from scenarios.tables.arrays import Arrays
from scenarios.tables.pds import LABELS, label_of, read_product

PRODUCTS = {"pathfinder": "r_sacc_s", "phoenix": "PHXPROFILES"}
PATHFINDER_ENTRY, PATHFINDER_G = "1246726316.796", 9.795433  # on the spacecraft's clock; m/s2, Withers 3.2
PHOENIX_ENTRY = "1857.733"  # s of UTC_TIME
# Into the Mars-fixed axes of UTC_TIME 0. It is inferred, and gives the archive's own ALPHA to 0.05 degrees.
MARS_FROM_J2000 = (
    (-0.8629548, 0.0408093, 0.5036304),
    (-0.2371935, -0.9128035, -0.3324590),
    (0.4461482, -0.4063550, 0.7973879),
)


def _find_label(path: Path, product: str) -> Path:
    """`path` is the label, the table, or a folder of the volume."""
    if os.path.isdir(path):  # noqa: PTH112  (Path.is_dir raises on a name that is too long)
        names = [f"{product}{suffix}".lower() for suffix in LABELS]
        found = (own for depth in ("*", "*/*", "*/*/*") for own in sorted(path.glob(depth)))
        label = next((own for own in found if own.name.lower() in names), None)
    elif os.path.isfile(path):  # noqa: PTH113
        label = label_of(path)
    else:
        raise InputError(f"{path}: no such file or folder. Check the path.")
    if label is None:
        raise InputError(
            f"{path}: found no label for {product}. Download the table and its .lbl into one folder."
        )
    return label


def _record(table: Arrays, product: str, **keys: object) -> Record:
    layout = layout_of(keys, product)
    assembly, columns = Assembly(layout, product), Columns(table, layout)
    for ours, own in layout.mapped.items():
        if columns.found.get(ours) != own:
            raise InputError(
                f"{table.place}: no column '{own.name.upper()}', so this is not {product}. Give that "
                "product, or read this one with `reconstruct` and a column map."
            )
    columns.found = {ours: columns.found[ours] for ours in layout.columns}
    assembly.add(columns, "imu")
    return assembly.record(readable(Path(table.place).name))


def _phoenix(table: Arrays) -> Record:
    from scipy.spatial.transform import Rotation

    columns = {"time": "UTC_TIME"} | {f"quaternion_{part}": f"Q{n}" for n, part in enumerate("wxyz")}
    for axis in "xyz":
        columns |= {
            f"accel_{axis}": f"{axis}_ACCELERATION",
            f"accel_{axis}_sigma": f"SIGMA_{axis}_ACCELERATION",
        }
    record = _record(table, PRODUCTS["phoenix"], columns=columns, epoch=PHOENIX_ENTRY, fill=[-1.0])
    stream = record.streams["imu"]
    if "quaternion" not in stream.data:
        return record
    parts = stream.data["quaternion"].copy()
    whole = np.abs(np.linalg.norm(parts, axis=1) - 1.0) < 0.01  # `recon` flags the others
    rotation_angle = load("phoenix").planet.rotation_rad_s * (stream.time[whole] + float(PHOENIX_ENTRY))
    planet_from_j2000 = Rotation.from_rotvec(np.outer(rotation_angle, [0, 0, -1])) * Rotation.from_matrix(
        MARS_FROM_J2000
    )
    parts[whole] = (planet_from_j2000 * Rotation.from_quat(parts[whole], scalar_first=True)).as_quat(
        scalar_first=True
    )
    return replace(record, streams={"imu": Stream(stream.time, {**stream.data, "quaternion": parts})})


def _ranked(codes: Array, axial: Array, place: str) -> Array:
    """The archive's gain states, numbered from the finest. The axial one visits all three in turn."""
    kinds = np.unique(codes[:, 0][np.isfinite(codes[:, 0] + axial)])
    if len(kinds) != 3:
        raise InputError(
            f"{place}: the axial gain has {len(kinds)} states, and not 3. Download the whole table."
        )
    sizes = [np.nanmedian(np.abs(axial[codes[:, 0] == kind])) for kind in kinds]
    return np.select([codes == kind for kind in kinds[np.argsort(sizes)]], [0.0, 1.0, 2.0], np.nan)


def _pathfinder(table: Arrays) -> Record:
    """Columns are found by the words in their names, because this product's label could not be consulted."""

    def named(axis: str, *words: str) -> str:
        found = [
            name for name, _ in table.headings if axis in name.split("_") and all(w in name for w in words)
        ]
        return found[0] if len(found) == 1 else "_".join([axis, *words])

    columns = {"time": "SPACECRAFT_CLOCK_START_COUNT [s]"}
    for ours, theirs, sign in (("x", "z", "-"), ("y", "x", ""), ("z", "y", "-")):  # its z points aft
        columns[f"accel_{ours}"] = sign + named(theirs, "calib", "accel")
        columns[f"gain_{ours}"] = f"{named(theirs, 'gain')} [1]"
    record = _record(
        table, PRODUCTS["pathfinder"], columns=columns, epoch=PATHFINDER_ENTRY, g_m_s2=PATHFINDER_G
    )
    stream = record.streams["imu"]
    states = _ranked(stream.data["gain_state"], stream.data["acceleration"][:, 0], table.place)
    return replace(record, streams={"imu": Stream(stream.time, {**stream.data, "gain_state": states})})


def archived_imu(flight: str, path: Path) -> Record:
    """The archive's IMU record, in body axes and with times in seconds from entry."""
    table = read_product(_find_label(on_disk(path), PRODUCTS[flight]))
    return _phoenix(table) if flight == "phoenix" else _pathfinder(table)
