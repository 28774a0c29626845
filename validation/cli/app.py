"""The commands and their flags. `jobs` does the work."""

from pathlib import Path
from typing import Annotated

import typer

import scenarios
from scenarios.config.loading import annotated
from scenarios.datasets.files import package_version
from scenarios.records.flights import FLIGHTS
from validation.cli.comparison_app import compare, place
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
    Strict,
    TruthOverrides,
    Withhold,
    Workers,
)
from validation.cli.records import record_of, withholding
from validation.cli.study_app import study_app
from validation.cli.terminal import show_table
from validation.common.words import Table

app = typer.Typer(
    help="Simulate, reconstruct and validate entry, descent and landing.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
scenario_app = typer.Typer(help="List the built-in scenarios, or show one.", no_args_is_help=True)
app.add_typer(study_app, name="study")
app.add_typer(scenario_app, name="scenario")


def _print_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"edlrecon {package_version()}")
        raise typer.Exit


@app.callback()
def _common(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    pass


@app.command()
def demo(out: Out = Path("edlrecon-demo"), overwrite: Overwrite = False) -> None:
    """Simulate, reconstruct and score one flight, replay both real ones, and write one report."""
    from validation.cli import jobs

    jobs.demo(out, overwrite)


@app.command()
def simulate(
    scenario: ScenarioName,
    out: Out,
    seed: Annotated[int, typer.Option(metavar="N", help="Fixes the flight and every sensor error.")] = 0,
    overrides: Overrides = None,
    overwrite: Overwrite = False,
) -> None:
    """Fly a scenario. Writes truth.nc and record.nc."""
    loaded = scenarios.load(scenario, overrides or ())
    from validation.cli import jobs

    jobs.simulate(loaded, seed, out, overwrite)


@app.command()
def reconstruct(
    scenario: ScenarioName,
    out: Out,
    files: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[RECORD]...",
            help="A record.nc, or tables: text, netCDF or PDS labels.",
            show_default="the tables that SCENARIO lists",
        ),
    ] = None,
    method: Method = "auto",
    smoother: Smoother = None,
    overrides: Overrides = None,
    overwrite: Overwrite = False,
    strict: Strict = False,
    withhold: Withhold = None,
) -> None:
    """Recover trajectory and atmosphere. Writes estimate.nc, profile.csv, summary.json and report.html."""
    inputs = (
        withholding(scenarios.load(scenario, overrides or ()), withhold or []),
        record_of(scenario, files or []),
    )
    from validation.cli import jobs

    jobs.reconstruct(*inputs, jobs.options(method, smoother), out, overwrite, strict=strict)


@app.command()
def inspect(
    files: Annotated[list[Path], typer.Argument(metavar="FILE...", help="Logs or tables, in any form.")],
    out: Out = Path("edlrecon-inspect"),
    overwrite: Overwrite = False,
) -> None:
    """Show what files hold, and draft their record table. Writes record.toml and report.html."""
    from validation.cli import inspection

    inspection.inspect(files, out, overwrite)


@app.command()
def export(
    record: Annotated[Path, typer.Argument(metavar="FILE", help="An estimate.nc, or a record.nc.")],
    out: Out,
    overwrite: Overwrite = False,
    form: Annotated[
        str | None,
        typer.Option("--format", metavar="NAME", help="For an estimate: spice, pds4, csv or netcdf."),
    ] = None,
    epoch: Annotated[
        str | None,
        typer.Option(metavar="UTC", help="Of the estimate's time 0.", show_default="its entry.epoch"),
    ] = None,
    naif_id: Annotated[
        int | None, typer.Option(metavar="N", help="For spice: the vehicle's number.", show_default="-999")
    ] = None,
    collection: Annotated[
        str | None, typer.Option(metavar="LID", help="For pds4: the collection's logical identifier.")
    ] = None,
) -> None:
    """Write an estimate for SPICE, the PDS or a spreadsheet, or a record as a CSV table for each sensor."""
    from validation.cli import exporting

    exporting.export(record, out, overwrite, form, epoch=epoch, naif_id=naif_id, collection=collection)


@app.command()
def score(
    truth: Annotated[Path, typer.Argument(metavar="TRUTH", help="A truth.nc, from simulate.")],
    estimate: Annotated[Path, typer.Argument(metavar="ESTIMATE", help="An estimate.nc, from reconstruct.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Also write score.nc, score.json and score.html here.")
    ] = None,
    overwrite: Overwrite = False,
    strict: Strict = False,
) -> None:
    """Compare an estimate with its truth: the error, and the error over sigma."""
    from validation.cli import jobs

    jobs.score(truth, estimate, out, overwrite, strict=strict)


@app.command()
def replay(
    flight: Annotated[str, typer.Argument(metavar="FLIGHT", help=f"A real flight: {' or '.join(FLIGHTS)}.")],
    out: Annotated[
        Path | None,
        typer.Option(metavar="DIR", help="The folder to write in.", show_default="edlrecon-FLIGHT"),
    ] = None,
    data: Annotated[
        Path | None,
        typer.Option(
            metavar="PATH",
            help="The archive's PHXPROFILES or r_sacc_s: its label, or its folder.",
            show_default="the packaged record",
        ),
    ] = None,
    method: Method = "auto",
    smoother: Smoother = None,
    overrides: Overrides = None,
    overwrite: Overwrite = False,
    strict: Strict = False,
) -> None:
    """Reconstruct a real flight, and compare it with NASA's result. Writes what reconstruct does."""
    record = scenarios.flight_record(flight, data)
    loaded = scenarios.load(flight, overrides or ())
    from validation.cli import jobs

    folder = out or Path(f"edlrecon-{flight}")
    jobs.reconstruct(loaded, record, jobs.options(method, smoother), folder, overwrite, flight, strict=strict)


@app.command()
def montecarlo(
    scenario: ScenarioName,
    out: Out,
    runs: Runs = 100,
    seed: Seed = 0,
    methods: Methods = None,
    smoother: Smoother = None,
    overrides: Overrides = None,
    truth_overrides: TruthOverrides = None,
    workers: Workers = None,
    scheduler: Scheduler = None,
    strict: Strict = False,
) -> None:
    """Fly, reconstruct and score many flights. The same command resumes a campaign, or extends it."""
    loaded = scenarios.load(scenario, overrides or ())
    from validation.cli import campaigns

    chosen = {"seed": seed, "methods": methods or "auto", "smoother": smoother}
    machines = {"workers": workers, "scheduler": scheduler}
    campaigns.montecarlo(
        loaded, runs, out, strict=strict, truth_overrides=truth_overrides or (), **chosen, **machines
    )


@app.command()
def rerun(
    campaign: Annotated[Path, typer.Argument(metavar="CAMPAIGN", help="A folder that montecarlo wrote.")],
    run: Annotated[int, typer.Argument(metavar="RUN", help="The run's number, from 0.")],
    out: Out,
    overwrite: Overwrite = False,
) -> None:
    """Reproduce one run of a campaign in full: its truth, its record, each estimate and a report."""
    from validation.cli import campaigns

    campaigns.rerun(campaign, run, out, overwrite)


app.command()(compare)
app.command()(place)


@app.command()
def check(
    file: Annotated[
        Path | None,
        typer.Argument(metavar="FILE", help="A TOML file of limits.", show_default="the built-in gates"),
    ] = None,
    cases: Annotated[
        list[str] | None,
        typer.Option("--case", metavar="NAME", help="Check only this case. Repeat as needed."),
    ] = None,
    junit: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the results here as JUnit XML.")
    ] = None,
    seed: Seed = 0,
    workers: Workers = None,
    scheduler: Scheduler = None,
) -> None:
    """Check accuracy and consistency against a file of limits. Exits 1 if any is not met."""
    from validation.cli import gates

    gates.check(file, cases or [], junit, seed, workers, scheduler)


@scenario_app.command("list")
def list_scenarios() -> None:
    """Name the built-in scenarios."""
    rows = [[name, scenarios.load(name).description] for name in scenarios.names()]
    show_table(Table("", ["Name", "Description"], rows, labels=2))


@scenario_app.command("show")
def show_scenario(scenario: ScenarioName, overrides: Overrides = None) -> None:
    """Print every value as TOML, each with its source."""
    typer.echo(annotated(scenario, overrides or ()).encode())  # TOML is UTF-8, whatever the terminal is
