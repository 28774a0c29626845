"""The trajectory as an SPK and the attitude as a CK, with the text kernels that they need.

Both are written in the planet-fixed frame, in which they were estimated, so they do not depend on the
constants that a reader has loaded for it. Between two of the estimate's times, the position is the cubic
through both positions and velocities (SPK type 13), and the attitude turns at a constant rate (CK type 3).
Where the estimate has no value, the kernel has a gap.
"""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import spiceypy as spice
from scipy.spatial.transform import Rotation

from scenarios import InputError
from scenarios.common.constants import Array
from scenarios.common.spice_text import comment_lines, leapseconds_kernel, text_kernel
from scenarios.common.utc import tai_of, tdb_of
from scenarios.config.schema.orientation import Orientation
from scenarios.config.schema.spice import constants_kernel
from scenarios.datasets.files import WriteError, writing
from validation.outputs.export.source import Source

TICKS = 1_000_000  # in a second of the vehicle's clock
CLOCK_SECONDS = 100_000_000
MARGIN = 1e-3  # s of coverage beyond each end, so that a rounded UTC of that end is inside
SAME_TDB = 5e-7  # s: times closer than this may be one number as TDB


def _stretches(tdb: Array, values: Array) -> Iterator[tuple[Array, Array]]:
    """The times and the rows of each run of known values. Its end rows are repeated at a margin."""
    distinct = np.diff(tdb, prepend=-np.inf) > SAME_TDB
    tdb, values = tdb[distinct], values[distinct]
    edges = np.flatnonzero(np.diff(np.isfinite(values).all(axis=1), prepend=False, append=False))
    margins = np.minimum(np.diff(tdb, prepend=-np.inf, append=np.inf) / 2.0, MARGIN)
    for start, end in edges.reshape(-1, 2):
        times = np.r_[tdb[start] - margins[start], tdb[start:end], tdb[end - 1] + margins[end]]
        yield times, values[np.r_[start, start:end, end - 1]]


def _write_spk(
    path: Path, about: list[str], body: int, planet: Orientation, tdb: Array, states: Array
) -> None:
    handle = spice.spkopn(str(path), "edlrecon trajectory", 0)
    try:
        for times, rows in _stretches(tdb, states):
            for outer, inner in ((0, 1), (-1, -2)):
                rows[outer, :3] += rows[outer, 3:] * (times[outer] - times[inner])
            span = times[0], times[-1]
            spice.spkw13(
                handle, body, planet.naif_id, planet.frame, *span, "edlrecon", 3, len(times), rows, times
            )
        spice.dafac(handle, comment_lines(about))
    finally:
        spice.dafcls(handle)


def _write_ck(
    path: Path, about: list[str], frame: int, base: str, zero: float, stretches: list[tuple[Array, Array]]
) -> None:
    """A CK holds body_from_planet, and the body's planet-relative angular rate in the planet's axes."""
    handle = spice.ckopn(str(path), "edlrecon attitude", 0)
    try:
        for times, quaternions in stretches:
            attitude = Rotation.from_quat(quaternions, scalar_first=True)
            turns = (
                (attitude[2:-1] * attitude[1:-2].inv()).as_rotvec() if len(times) > 3 else np.zeros((0, 3))
            )
            steps = turns / np.diff(times[1:-1])[:, None]
            padded = np.pad(steps, ((2, 2), (0, 0)), "edge" if len(steps) else "constant")
            rates, ticks = 0.5 * (padded[1:] + padded[:-1]), (times - zero) * TICKS
            records = len(ticks), ticks, attitude.inv().as_quat(scalar_first=True), rates
            spice.ckw03(handle, ticks[0], ticks[-1], frame, base, True, "edlrecon", *records, 1, ticks[:1])
        spice.dafac(handle, comment_lines(about))
    finally:
        spice.dafcls(handle)


def _clock_kernel(body: int, zero: float) -> str:
    variables = {
        "SCLK_DATA_TYPE": 1,
        "SCLK01_TIME_SYSTEM": 1,
        "SCLK01_N_FIELDS": 2,
        "SCLK01_MODULI": (CLOCK_SECONDS, TICKS),
        "SCLK01_OFFSETS": (0, 0),
        "SCLK01_OUTPUT_DELIM": 1,
        "SCLK_PARTITION_START": 0.0,
        "SCLK_PARTITION_END": float(CLOCK_SECONDS * TICKS - 1),
        "SCLK01_COEFFICIENTS": (0.0, zero, 1.0),
    }
    about = ["A perfect clock for attitude.bc, in seconds of TDB. It is not the real vehicle's clock."]
    return text_kernel("SCLK", about, {f"{name}_{-body}": own for name, own in variables.items()})


def _frames_kernel(name: str, body: int, has_attitude: bool) -> str:
    variables: dict[str, object] = {"NAIF_BODY_NAME +": name, "NAIF_BODY_CODE +": body}
    about = [f"{name} is body {body}."]
    if has_attitude:
        frame = 1000 * body
        own = {"NAME": f"{name}_BODY", "CLASS": 3, "CLASS_ID": frame, "CENTER": body}
        variables |= {f"FRAME_{name}_BODY": frame, f"CK_{frame}_SCLK": body, f"CK_{frame}_SPK": body}
        variables |= {f"FRAME_{frame}_{key}": value for key, value in own.items()}
        about.append(f"{name}_BODY has x forward, out of the heat shield, y right, and z down at zero bank.")
    return text_kernel("FK", about, variables)


def spice_files(source: Source, body: int) -> dict[str, bytes]:
    if not isinstance(body, int) or not -(10**6) < body < 0:
        raise InputError(f"--naif-id: {body} is refused. A vehicle's is a whole number from -999999 to -1.")
    epoch, planet, estimate = source.epoch("SPICE"), source.orientation("SPICE"), source.estimate
    if not spice.namfrm(planet.frame):
        raise InputError(
            f"{source.place}: SPICE has no frame {planet.frame}. Correct planet.orientation.name."
        )
    tdb, name = tdb_of(tai_of(epoch) + estimate.time.values), f"{source.name.upper()}_EDL"
    states = 1e-3 * np.hstack([estimate.position.values, estimate.velocity.values])
    if not np.isfinite(states).all(axis=1).any():
        raise InputError(f"{source.place}: it has no position at any time. Give a whole estimate.")
    attitudes, zero = list(_stretches(tdb, estimate.quaternion.values)), float(np.floor(tdb[0]) - 1.0)
    about = [*source.about(), f"{name} is body {body}, about body {planet.naif_id}, in {planet.frame}."]
    if planet.coarse:
        about.append(
            f"The values are planet-fixed. {planet.frame} is coarse, so in J2000 they are off by km."
        )
    radius, flattening = source.scenario.planet.ellipsoid
    texts = {
        "leapseconds.tls": leapseconds_kernel(),
        "planet.tpc": constants_kernel(planet, (1e-3 * radius, 1e-3 * radius * (1.0 - flattening))),
        "frames.tf": _frames_kernel(name, body, bool(attitudes)),
    } | ({"clock.tsc": _clock_kernel(body, zero)} if attitudes else {})
    files = {file: text.encode("ascii") for file, text in texts.items()}
    with (
        writing(Path(tempfile.gettempdir())),
        tempfile.TemporaryDirectory() as scratch,
    ):  # SPICE needs a short path
        try:
            _write_spk(Path(scratch, "trajectory.bsp"), about, body, planet, tdb, states)
            if attitudes:
                _write_ck(Path(scratch, "attitude.bc"), about, 1000 * body, planet.frame, zero, attitudes)
        except spice.utils.exceptions.SpiceyError as error:
            raise WriteError(Path(scratch).parent, f"{error.short} {error.long}") from None
        files |= {path.name: path.read_bytes() for path in sorted(Path(scratch).iterdir())}
    about.append("Load this file from its own folder, or put that folder in PATH_VALUES.")
    listed = {
        "PATH_VALUES": ".",
        "PATH_SYMBOLS": "EDL",
        "KERNELS_TO_LOAD": [f"$EDL/{file}" for file in files],
    }
    return files | {"kernels.tm": text_kernel("MK", about, listed).encode("ascii")}
