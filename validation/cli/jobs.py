"""What each command computes, writes and prints."""

from collections.abc import Sequence
from pathlib import Path

import xarray as xr

import scenarios
from recon.common.findings import GOOD, REPAIRED, SUSPECT
from scenarios import Record, Scenario
from scenarios.config.loading import loads
from scenarios.datasets.files import read_dataset, write_dataset
from scenarios.records.flights import FLIGHTS
from validation.cli.compiling import announcing_compilation
from validation.cli.records import show_record
from validation.cli.terminal import FAILED, fail, say, show_files, show_table
from validation.common.folder import staged
from validation.common.words import Table, number, title
from validation.outputs.formats import profile_csv, summary_json, write_text
from validation.scoring.case import Case, reconstruct_quietly
from validation.scoring.health import health_sentence
from validation.scoring.verdict import heading, milestones, verdict_of

SIMULATED = ("truth.nc", "record.nc")
ESTIMATED = ("estimate.nc", "profile.csv", "summary.json")
SCORED = ("score.nc", "score.json", "score.html")
REPORT = "report.html"
HEALTH_STYLES = {GOOD: "green", REPAIRED: "yellow", SUSPECT: "bold red"}
DEMO_MISSION, DEMO_SEED = "msl", 0  # the mission with every kind of sensor that the report can show


def options(method: str, smoother: str | None) -> dict[str, str]:
    """The keywords for `recon.reconstruct`, which alone knows the names and the default smoother."""
    return {"method": method} | ({} if smoother is None else {"smoother": smoother})


def _fly(scenario: Scenario, seed: int, folder: Path) -> tuple[xr.Dataset, Record]:
    from truthsim import FlightError  # slow to import, and a real flight needs none of it
    from truthsim.simulation import truth_and_record

    try:
        truth, record = truth_and_record(scenario, seed, whole=True)
    except FlightError as error:
        fail(error, FAILED)
    for warning in truth.attrs["warnings"].splitlines():
        say(f"Warning: {warning}", "yellow", aside=True)
    write_dataset(truth, folder / "truth.nc")
    record.save(folder / "record.nc")
    return truth, record


def _estimate(scenario: Scenario, record: Record, chosen: dict[str, str]) -> xr.Dataset:
    """Reconstruct, and warn if the record was simulated with another vehicle. `recon` does not check that."""
    estimate, made = reconstruct_quietly(scenario, record, **chosen), record.scenario
    if made is not None and made.name != scenario.name and made.vehicle != scenario.vehicle:
        note = (
            f"The record was made with the scenario '{made.name}', and '{scenario.name}' has another "
            "vehicle. Check that this is the scenario that you meant."
        )
        estimate.attrs["warnings"] = f"{note}\n{estimate.attrs['warnings']}".strip()
    return estimate


def write_estimate(case: Case, folder: Path) -> None:
    write_dataset(case.estimate, folder / "estimate.nc")
    write_text(profile_csv(case), folder / "profile.csv")
    write_text(summary_json(case), folder / "summary.json")


def write_report(cases: Sequence[Case], path: Path, title: str = "") -> None:
    from validation.report.page import render  # matplotlib is slow to import, and `simulate` draws nothing

    write_text(render(cases, title), path)


def show(case: Case) -> None:
    verdict = verdict_of(case)
    say(f"{heading(case)}, by the method {case.how}", "bold")
    say(health_sentence(case.estimate), HEALTH_STYLES.get(case.health, ""))
    say(f"{verdict.size}\n{verdict.trust}\n{milestones(case)}\n")
    show_table(verdict.table)
    say("")
    for warning in case.warnings:
        say(f"Warning: {warning}", "yellow", aside=True)


def _end(case: Case, *, strict: bool) -> None:
    if strict and case.health == SUSPECT:
        fail(RuntimeError("the estimate is suspect, and --strict was given."), FAILED)


@announcing_compilation()
def simulate(scenario: Scenario, seed: int, out: Path, overwrite: bool) -> None:
    with staged(out, SIMULATED, overwrite) as folder:
        truth, _ = _fly(scenario, seed, folder)
    events = truth.sel(time=truth.event_time)
    rows = [
        [title(name), f"{time:.2f}", f"{altitude / 1e3:z.2f}", number(speed, 4)]
        for name, time, altitude, speed in zip(
            *(events[key].values for key in ("event", "time", "altitude", "speed")), strict=True
        )
    ]
    say(f"Synthetic flight of {scenario.name}, seed {seed}\n", "bold")
    show_table(Table("", ["Event", "Time [s]", "Altitude [km]", "Speed [m/s]"], rows))
    say("")
    show_files(out, SIMULATED)


@announcing_compilation()
def reconstruct(
    scenario: Scenario,
    record: Record,
    chosen: dict[str, str],
    out: Path,
    overwrite: bool,
    flight: str | None = None,
    *,
    strict: bool = False,
) -> None:
    """With `flight`, the record is that real flight's, and the result is compared with NASA's."""
    with staged(out, (*ESTIMATED, REPORT), overwrite) as folder:
        case = Case(scenario, _estimate(scenario, record, chosen), record, flight=flight)
        write_estimate(case, folder)
        write_report([case], folder / REPORT)
    show_record(scenario, record)
    show(case)
    show_files(out, (*ESTIMATED, REPORT))
    _end(case, strict=strict)


def score(
    truth_path: Path, estimate_path: Path, out: Path | None, overwrite: bool, *, strict: bool = False
) -> None:
    truth, estimate = read_dataset(truth_path, "truth"), read_dataset(estimate_path, "estimate")
    case = Case(
        loads(estimate.attrs.get("scenario", ""), f"{estimate_path}: its scenario"), estimate, truth=truth
    )
    assert case.score is not None
    if out is not None:
        with staged(out, SCORED, overwrite) as folder:
            write_dataset(case.score, folder / "score.nc")
            write_text(summary_json(case), folder / "score.json")
            write_report([case], folder / "score.html")
    show(case)
    if verdict_of(case).sigmas == "too small":
        say("Nothing in the files shows that both are of one flight. Check that first.", "yellow", aside=True)
    if out is not None:
        show_files(out, SCORED)
    _end(case, strict=strict)


@announcing_compilation()
def demo(out: Path, overwrite: bool) -> None:
    names = [f"{flight}/{name}" for flight in FLIGHTS for name in ESTIMATED]
    names += [f"synthetic/{name}" for name in (*SIMULATED, *ESTIMATED)]
    cases = []
    with staged(out, [REPORT, *names], overwrite) as folder:
        for flight in (None, *FLIGHTS):
            scenario, own = scenarios.load(flight or DEMO_MISSION), folder / (flight or "synthetic")
            truth, record = (
                (None, scenarios.flight_record(flight)) if flight else _fly(scenario, DEMO_SEED, own)
            )
            cases.append(case := Case(scenario, reconstruct_quietly(scenario, record), record, truth, flight))
            write_estimate(case, own)
            show(case)
        write_report(cases, folder / REPORT, "edlrecon demo: one synthetic and two real Mars entries")
    say(f"Open {out / REPORT} in a browser. The data are in the folders beside it.")
