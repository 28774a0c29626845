"""The arguments and flags that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

ScenarioName = Annotated[str, typer.Argument(metavar="SCENARIO", help="A built-in name, or a TOML file.")]
Out = Annotated[Path, typer.Option(metavar="DIR", help="The folder to write in.")]
Overwrite = Annotated[bool, typer.Option("--overwrite", help="Replace an earlier result in that folder.")]
Strict = Annotated[bool, typer.Option("--strict", help="Exit 1 if an estimate's health is suspect.")]
Overrides = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="TABLE.KEY=VALUE", help="Override a scenario value. Repeat as needed."),
]
# The names are spelt out, because `--help` must not import `recon`.
METHODS = (
    "drag, ratios, inertial, aerodatabase, pressure, batch, ekf or ukf. "
    "auto takes the best that the record supports."
)
SMOOTHERS = "For ekf and ukf: rts (the default), fraser-potter or none."
Method = Annotated[str, typer.Option(metavar="NAME", help=METHODS)]
Smoother = Annotated[str | None, typer.Option(metavar="NAME", help=SMOOTHERS)]
Methods = Annotated[
    list[str] | None,
    typer.Option(
        "--method", metavar="NAME", help=f"{METHODS} Repeat to compare. ekf:none names a smoother too."
    ),
]
TruthOverrides = Annotated[
    list[str] | None,
    typer.Option("--set-truth", metavar="TABLE.KEY=VALUE", help="As --set, but for the simulation alone."),
]
Withhold = Annotated[
    list[str] | None,
    typer.Option(
        metavar="SENSOR:START:END[:EVERY]",
        help="Only predict these measurements. In seconds on the record's clock. Repeat as needed.",
    ),
]
Runs = Annotated[int, typer.Option(metavar="N", help="How many flights.")]
Seed = Annotated[int, typer.Option(metavar="N", help="Fixes every flight.")]
Workers = Annotated[
    int | None, typer.Option(metavar="K", help="Processes on this machine.", show_default="one for each core")
]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster instead.")]
