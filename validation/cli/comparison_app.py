"""The commands `compare` and `place`, and their flags. `comparisons` does the work."""

from pathlib import Path
from typing import Annotated

import typer

from validation.cli.flags import Overwrite, Strict

SIDE = "An estimate.nc, or a table in any form."


def compare(
    a: Annotated[Path, typer.Argument(metavar="A", help=SIDE)],
    b: Annotated[Path, typer.Argument(metavar="B", help=SIDE)],
    by: Annotated[
        str | None,
        typer.Option(
            metavar="AXIS", help="time or altitude.", show_default="time, unless a table is a profile"
        ),
    ] = None,
    columns: Annotated[
        list[str] | None,
        typer.Option(
            "--column", metavar="OURS=THEIRS", help="A table's name for a variable. Repeat as needed."
        ),
    ] = None,
    offset: Annotated[float, typer.Option(metavar="SECONDS", help="Add this to B's times.")] = 0.0,
    within: Annotated[
        str | None, typer.Option(metavar="NAME", help="The sheet, group or table, if a file has several.")
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also write comparison.html, .nc, .csv and .json here.")
    ] = None,
    overwrite: Overwrite = False,
    strict: Strict = False,
) -> None:
    """Set two estimates, or an estimate and a table, side by side, with differences against sigmas."""
    from validation.cli import comparisons

    options = {"by": by, "offset_s": offset, "within": within}
    comparisons.compare(a, b, columns or [], out, overwrite, strict=strict, **options)


def place(
    campaign: Annotated[Path, typer.Argument(metavar="CAMPAIGN", help="A folder that montecarlo wrote.")],
    estimate: Annotated[Path, typer.Argument(metavar="ESTIMATE", help="An estimate.nc, from reconstruct.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also write placement.html, .csv and .json here.")
    ] = None,
    overwrite: Overwrite = False,
    strict: Strict = False,
) -> None:
    """Was the flight as predicted? Place its figures among a campaign's runs, as percentiles."""
    from validation.cli import comparisons

    comparisons.place(campaign, estimate, out, overwrite, strict=strict)
