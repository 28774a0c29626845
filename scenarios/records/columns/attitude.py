"""An attitude in any of its usual forms, as the record's quaternion: scalar first, from the body's axes."""

import re

import numpy as np

from scenarios.common.constants import Array
from scenarios.common.errors import InputError
from scenarios.config.schema.quantities import Quantity
from scenarios.config.schema.sensors.imu import ATTITUDE, INERTIAL_ATTITUDE
from scenarios.records.columns.maps import Attitude, rotation_of
from scenarios.records.columns.names import squashed
from scenarios.records.columns.quantities import Columns
from scenarios.records.remarks import Remark

ANGLE, ELEMENT = Quantity("angle", "rad", "an Euler angle"), Quantity("element", "1", "a pure number")
UNIT_TOLERANCE = 0.01  # of a quaternion's length, and of a matrix's product with its transpose
LOOKS_LIKE = {  # the usual names of each form's columns, and how many it has
    "euler": (re.compile(r".*(yaw|pitch|roll|heading)(angle|deg|rad)?|psi|theta|phi|euler\w*"), 3),
    "quaternion": (re.compile(r".*(q|quat|quaternion)\[?[0-4wxyzs]\]?"), 4),
    "matrix": (re.compile(r"(dcm|[cmrt]|rot|matrix)\[?[0-3]{1,2}\]?"), 9),
}


def _quaternions(place: str, values: Array, keys: Attitude) -> Array:
    """A row that is no rotation becomes zeros, which conditioning flags as an outlier."""
    from scipy.spatial.transform import Rotation

    held = sound = np.isfinite(values).all(axis=1)
    if keys.form == "matrix":
        matrices = np.nan_to_num(values).reshape(-1, 3, 3)
        error = np.abs(matrices @ matrices.transpose(0, 2, 1) - np.eye(3)).max(axis=(1, 2))
        sound = held & (error < UNIT_TOLERANCE) & (np.linalg.det(matrices) > 0.0)
    elif keys.form == "quaternion":
        sound = held & (np.abs(np.linalg.norm(values, axis=1) - 1.0) <= UNIT_TOLERANCE)
    if 2 * sound.sum() < held.sum():
        raise InputError(f"{place}: in most rows, attitude.{keys.form} is no rotation. Check its columns.")
    parts = np.where(held, 0.0, np.nan)[:, None] * np.ones(4)
    if not sound.any():
        return parts
    if keys.form == "euler":
        rotation = Rotation.from_euler(keys.sequence, values[sound])
    elif keys.form == "matrix":
        rotation = Rotation.from_matrix(values[sound].reshape(-1, 3, 3))
    else:
        rotation = Rotation.from_quat(values[sound], scalar_first=keys.scalar == "first")
    rotation = rotation.inv() if keys.inverse else rotation
    if keys.to_planet:
        rotation = Rotation.from_matrix(rotation_of(keys.to_planet)) * rotation
    parts[sound] = rotation.as_quat(scalar_first=True)
    return parts


def with_attitude(columns: Columns, data: dict[str, Array]) -> dict[str, Array]:
    """The table's quantities, with the attitude that its key `attitude` describes."""
    keys, place = columns.reading.attitude, columns.source.place
    if keys is None or not (any(name in columns for name in keys.columns) or ATTITUDE.name in data):
        return data
    if lacking := [name for name in keys.columns if name not in columns]:
        raise InputError(
            f"{place}: no column '{columns.reading.mapped[lacking[0]].name}', which the map gives for "
            f"{lacking[0]}. Give the whole attitude in one table."
        )
    kind = ANGLE if keys.form == "euler" else ELEMENT
    given = [columns.values(name, kind) for name in keys.columns]
    parts = _quaternions(place, np.column_stack(given) if given else data[ATTITUDE.name], keys)
    others = {name: values for name, values in data.items() if name != ATTITUDE.name}
    return others | {(INERTIAL_ATTITUDE if keys.axes == "inertial" else ATTITUDE).name: parts}


def attitude_passed_over(columns: Columns) -> list[Remark]:
    """Name unused columns that look like an attitude. Its conventions cannot be guessed."""
    names, remarks = [columns.source.headings[index][0] for index in columns.unused], []
    for form, (pattern, count) in LOOKS_LIKE.items():
        if len(found := [name for name in names if pattern.fullmatch(squashed(name))]) >= count:
            listed = ", ".join(f'"{name}"' for name in found[:count])
            text = (
                f"{columns.source.place}: the columns {listed} look like an attitude, and are not used. To "
                f"use "
                f'them, give [record] attitude = {{ {form} = [{listed}], axes = "planet" }}, or "inertial".'
            )
            remarks.append(Remark(text=text))
    return remarks
