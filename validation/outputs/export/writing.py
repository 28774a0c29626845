"""Exporting an estimate: the choice of format, and writing its files all together."""

import os
from pathlib import Path

import xarray as xr

from scenarios.common.errors import InputError, suggest
from scenarios.datasets.files import replacing, writing
from validation.common.folder import staged
from validation.outputs.export.pds4 import COLLECTION, pds4_files
from validation.outputs.export.source import Source, source_of
from validation.outputs.export.tables import csv_files, netcdf_files

FORMATS = ("spice", "pds4", "csv", "netcdf")
NAIF_ID = -999
OPTIONAL = {"spice": ("attitude.bc", "clock.tsc"), "pds4": ("profile.tab", "profile.xml")}


def _files(source: Source, form: str, naif_id: int | None, collection: str | None) -> dict[str, bytes]:
    for flag, value, own in (("--naif-id", naif_id, "spice"), ("--collection", collection, "pds4")):
        if value is not None and form != own:
            raise InputError(f"{flag}: it is for the format {own}, not {form}. Remove it.")
    if form == "spice":
        from validation.outputs.export.spice import spice_files

        return spice_files(source, NAIF_ID if naif_id is None else naif_id)
    if form == "pds4":
        return pds4_files(source, COLLECTION if collection is None else collection)
    return csv_files(source) if form == "csv" else netcdf_files(source)


def export_estimate(
    estimate: xr.Dataset | str | os.PathLike[str],
    folder: str | os.PathLike[str],
    format: str,
    *,
    epoch: str | None = None,
    naif_id: int | None = None,
    collection: str | None = None,
    overwrite: bool = False,
) -> list[Path]:
    """Write an estimate for SPICE, for the PDS, for a spreadsheet, or for CF's tools.

    Parameters
    ----------
    estimate : xarray.Dataset, str or path
        The result of `recon.reconstruct`, or an `estimate.nc`.
    folder : str or path
        Where to write. It is made if need be.
    format : str
        "spice", "pds4", "csv" or "netcdf".
    epoch : str, optional
        The UTC of the estimate's time 0, in place of its scenario's `entry.epoch`. "spice" and "netcdf" need
        one or the other.
    naif_id : int, optional
        For "spice": the vehicle's number. The default is -999.
    collection : str, optional
        For "pds4": the logical identifier of the products' collection.
    overwrite : bool, default False
        Replace the files of an earlier export in this format.

    Returns
    -------
    list of pathlib.Path
        The files, which appear all together or not at all.

    Raises
    ------
    InputError
        If the estimate lacks what the format needs, or the folder cannot take the files.

    Examples
    --------
    >>> import recon, scenarios, tempfile, validation
    >>> estimate = recon.reconstruct("phoenix", scenarios.flight_record("phoenix"), method="inertial")
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     [path.name for path in validation.export_estimate(estimate, folder, "csv")]
    ['trajectory.csv', 'trajectory.json']
    """
    if format not in FORMATS:
        raise InputError(f"--format: there is no '{format}'. {suggest(format, FORMATS)}")
    files, out = _files(source_of(estimate, epoch), format, naif_id, collection), Path(folder)
    stale = [out / name for name in OPTIONAL.get(format, ()) if name not in files]
    if not overwrite and (held := [path.name for path in stale if os.path.lexists(path)]):
        raise InputError(f"{out}: it already holds {held[0]}. Add --overwrite, or choose another --out.")
    with staged(out, list(files), overwrite) as scratch:
        for name, content in files.items():
            with replacing(scratch / name) as path:
                path.write_bytes(content)
    for path in stale:  # it would pass for a part of this export
        with writing(path):
            path.unlink(missing_ok=True)
    return [out / name for name in files]
