"""The command `export`, for a record or an estimate."""

from pathlib import Path
from typing import Any

from scenarios import InputError
from scenarios.datasets.files import netcdf_engine, read_netcdf
from validation.cli.records import export_tables
from validation.cli.terminal import show_files


def export(path: Path, out: Path, overwrite: bool, form: str | None, **options: Any) -> None:
    """A record has one form, which is CSV. `options` are those of `export_estimate`."""
    content = str(read_netcdf(path).attrs.get("content")) if netcdf_engine(path) else "record"
    given = any(value is not None for value in options.values())
    if content != "estimate" and form in (None, "csv") and not given:
        export_tables(path, out, overwrite)
        return
    if content == "record" and path.is_file():
        raise InputError(f"{path}: these options are for an estimate.nc. A record exports with --out alone.")
    if form is None:
        raise InputError(f"{path}: an estimate needs a format. Add --format spice, pds4, csv or netcdf.")
    from validation.outputs.export.writing import export_estimate

    files = export_estimate(path, out, form, overwrite=overwrite, **options)
    show_files(out, [file.name for file in files])
