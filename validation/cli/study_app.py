"""The commands under `edlrecon study`, and their flags. `studies` does the work."""

from pathlib import Path
from typing import Annotated

import typer

import scenarios
from validation.cli.flags import (
    Method,
    Methods,
    Out,
    Overrides,
    Overwrite,
    Runs,
    ScenarioName,
    Scheduler,
    Seed,
    Smoother,
    Workers,
)
from validation.studies.papers import EXPERIMENTS

study_app = typer.Typer(
    help="Sweep a key, budget the error, stress the reconstruction, or repeat a paper's experiment.",
    no_args_is_help=True,
)


def _split(text: str) -> list[str]:
    """At each comma that is outside all brackets."""
    values, depth = [""], 0
    for letter in text:
        depth += (letter in "[{") - (letter in "]}")
        if letter == "," and not depth:
            values.append("")
        else:
            values[-1] += letter
    return [value.strip() for value in values if value.strip()]


@study_app.command()
def sweep(
    scenario: ScenarioName,
    key: Annotated[str, typer.Option(metavar="TABLE.KEY", help="The scenario key to vary.")],
    values: Annotated[
        str, typer.Option(metavar="A,B,...", help="Its values. The others are compared with the first.")
    ],
    out: Out,
    side: Annotated[
        str, typer.Option(metavar="NAME", help="Where the value applies: both, truth or recon.")
    ] = "both",
    runs: Runs = 30,
    seed: Seed = 0,
    methods: Methods = None,
    smoother: Smoother = None,
    overrides: Overrides = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    overwrite: Overwrite = False,
) -> None:
    """A campaign for each value of one key, all with the same random numbers."""
    loaded = scenarios.load(scenario, overrides or ())
    from validation.cli import studies

    chosen = {"side": side, "runs": runs, "seed": seed, "methods": methods or "auto", "smoother": smoother}
    studies.sweep(loaded, key, _split(values), out, overwrite, **chosen, workers=workers, scheduler=scheduler)


@study_app.command()
def budget(
    scenario: ScenarioName,
    out: Out,
    runs: Runs = 20,
    seed: Seed = 0,
    method: Method = "auto",
    smoother: Smoother = None,
    overrides: Overrides = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    overwrite: Overwrite = False,
) -> None:
    """Each source's part of the error in density, temperature and position, at each altitude."""
    loaded = scenarios.load(scenario, overrides or ())
    from validation.cli import studies

    chosen = {"runs": runs, "seed": seed, "method": method, "smoother": smoother}
    studies.budget(loaded, out, overwrite, **chosen, workers=workers, scheduler=scheduler)


@study_app.command()
def stress(
    scenario: ScenarioName,
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The folder to write in.", show_default="edlrecon-stress"),
    ] = None,
    departures: Annotated[
        list[str] | None,
        typer.Option(
            "--departure", metavar="NAME", help="Such as false_lock. Repeat as needed.", show_default="all"
        ),
    ] = None,
    scales: Annotated[
        str, typer.Option(metavar="A,B,...", help="The sizes, as multiples of each departure's usual one.")
    ] = "0.1,0.3,1,3",
    runs: Runs = 3,
    seed: Seed = 0,
    method: Method = "auto",
    smoother: Smoother = None,
    overrides: Overrides = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    overwrite: Overwrite = False,
) -> None:
    """Fly each departure from the scenario at rising sizes, untold, to show where the estimate is blind."""
    loaded = scenarios.load(scenario, overrides or ())
    from validation.cli import studies

    chosen = {
        "departures": departures,
        "scales": _split(scales),
        "runs": runs,
        "seed": seed,
        "method": method,
    }
    machines = {"workers": workers, "scheduler": scheduler}
    studies.stress(loaded, out or Path("edlrecon-stress"), overwrite, smoother=smoother, **chosen, **machines)


def _add_experiments(command: str, text: str, *names: str) -> None:
    @study_app.command(command, help=text, rich_help_panel="The papers' experiments")
    def _(
        out: Annotated[
            Path | None, typer.Option(metavar="DIR", help="Also write the table and the figures here.")
        ] = None,
        overwrite: Overwrite = False,
    ) -> None:
        from validation.cli import studies

        studies.papers(names, out, overwrite)


_add_experiments("papers", "All of those below.", *EXPERIMENTS)
for _name, _text in EXPERIMENTS.items():
    _add_experiments(_name, _text, _name)
