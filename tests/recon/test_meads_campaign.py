"""The air-data methods over dispersed flights. `pytest -s -m slow` prints the figures of the manual."""

import warnings
from collections import defaultdict
from dataclasses import replace
from functools import cache
from itertools import pairwise

import numpy as np
import pytest

import recon
import scenarios
import truthsim
import validation
from scenarios.config.schema.faults import Fault
from truthsim.sensors.faults import with_fault
from validation.studies.papers.meads_errors import TRANSDUCERS_ONLY, with_real_port_errors

pytestmark = pytest.mark.slow

FLIGHTS, SWEEP_FLIGHTS, PORTS = 200, 30, 7
ANGLES = ("alpha", "beta")
NAMES = (*ANGLES, "density", "pressure", "temperature", "dynamic_pressure", "mach")
REQUIREMENT = {"alpha": 0.5, "beta": 0.5, "dynamic_pressure": 2.0}  # degrees and per cent, at 3 sigma
LEVELS = (850.0, 1200.0, 2000.0, 4000.0, 8000.0, np.inf)  # Pa
HEIGHTS = (np.inf, 75.0, 55.0, 30.0, 15.0, 0.0)  # km


def solved(scenario, record, method):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", recon.ReconstructionWarning)
        return recon.reconstruct(scenario, record, method=method)


def columns_of(truth, estimate):
    """Errors in degrees or per cent, and over their sigmas, wherever the estimate has air."""
    score = validation.score(truth, estimate)
    columns = {
        "seed": np.full(score.sizes["time"], truth.attrs["seed"]),
        "km": score.altitude.values / 1e3,
        "q": score.dynamic_pressure.values,
        "rising": np.arange(score.sizes["time"]) < score.dynamic_pressure.values.argmax(),
        "measured": score.extrapolated.values == 0,
    }
    for name in NAMES:
        unit = 1.0 if name in ANGLES else score[name].values / 100.0
        columns[name] = score[f"{name}_error"].values / unit
        columns[f"{name}/sigma"] = score[f"{name}_error_over_sigma"].values
    if "axial_coefficient" in estimate:
        flown = estimate.axial_coefficient / estimate.axial_coefficient_table
        columns["axial"] = 100.0 * (flown.sel(time=score.time).values - 1.0)
    return {name: column[np.isfinite(columns["density"])] for name, column in columns.items()}


def pooled(flights):
    return {name: np.concatenate([flight[name] for flight in flights]) for name in flights[0]}


def rms(values):
    return float(np.sqrt(np.nanmean(np.square(values))))


def tabulate(label, rows, kept):
    """Print rms error (over sigma) of each quantity, and return the ratios."""
    ratios = {n: rms(rows[f"{n}/sigma"][kept]) for n in NAMES if np.isfinite(rows[n][kept]).any()}
    print(
        f"\n{label}:", ", ".join(f"{n} {rms(rows[n][kept]):.2f} ({z:.2f})" for n, z in ratios.items()), end=""
    )
    return ratios


def three_sigma(rows):
    """Three times the rms error in the worst band of dynamic pressure, before or after its peak."""
    bands = [
        rows["measured"] & (rows["q"] >= low) & (rows["q"] < high) & (rows["rising"] == rising)
        for low, high in pairwise(LEVELS)
        for rising in (True, False)
    ]
    return {name: round(max(3.0 * rms(rows[name][band]) for band in bands), 2) for name in REQUIREMENT}


def meets_requirement(found):
    return all(found[name] < limit for name, limit in REQUIREMENT.items())


@cache
def campaign():
    """Each flight by both methods, and again with one port dead: each port in turn, from seed to seed."""
    scenario, results, blamed = scenarios.load("msl", TRANSDUCERS_ONLY), defaultdict(list), []
    for seed in range(FLIGHTS):
        truth, record = truthsim.simulate(scenario, seed)
        fault = Fault(sensor="meads", kind="dead", channel=f"port_{seed % PORTS + 1}")
        streams = {**record.streams, "meads": with_fault(record.streams["meads"], "dead", fault)}
        estimates = {method: solved(scenario, record, method) for method in ("aerodatabase", "pressure")}
        estimates["dead port"] = solved(scenario, replace(record, streams=streams), "pressure")
        for name, estimate in estimates.items():
            results[name].append(columns_of(truth, estimate))
        blamed.append([estimates[name].port_status.values != "used" for name in ("pressure", "dead port")])
    return {name: pooled(flights) for name, flights in results.items()} | {"blamed": np.array(blamed)}


def test_pressure_meets_the_meads_requirement_with_an_exact_table():
    rows = campaign()["pressure"]
    strong = rows["measured"] & (rows["q"] > LEVELS[0])
    tails = {name: round(float(np.quantile(np.abs(rows[name][strong]), 0.9973)), 2) for name in REQUIREMENT}
    print(f"\n3 rms in the worst band: {three_sigma(rows)}; 99.73 % within: {tails}")
    assert np.isfinite(rows["alpha"][strong]).all()
    assert meets_requirement(three_sigma(rows))
    assert meets_requirement(tails)


@pytest.mark.parametrize("case", ["aerodatabase", "pressure", "dead port"])
def test_errors_match_their_sigmas(case):
    rows = campaign()[case]
    ratios = [tabulate(case, rows, rows["measured"])]
    for high, low in pairwise(HEIGHTS):
        band = rows["measured"] & (rows["km"] >= low) & (rows["km"] < high)
        ratios.append(tabulate(f"  {low:g} to {high:g} km", rows, band))
    ratios.append(tabulate("  extrapolated", rows, ~rows["measured"]))
    assert all(0.8 < ratio < 1.25 for band in ratios for ratio in band.values())


def test_the_dead_port_is_named_and_no_other():
    healthy, dead = campaign()["blamed"].transpose(1, 0, 2)
    assert not healthy.any()
    assert np.array_equal(dead, np.eye(PORTS, dtype=bool)[np.arange(FLIGHTS) % PORTS])


@pytest.mark.parametrize("port", range(PORTS))
def test_errors_match_their_sigmas_whichever_port_is_dead(port):
    """Most errors last a whole flight, so the rms of n flights scatters by 1 / sqrt(2 n)."""
    rows = campaign()["dead port"]
    own = {name: column[rows["seed"] % PORTS == port] for name, column in rows.items()}
    ratios = tabulate(f"port {port + 1} dead, 3 rms {three_sigma(own)}", own, own["measured"])
    assert all(abs(ratio - 1.0) < 3.0 / np.sqrt(2.0 * FLIGHTS / PORTS) for ratio in ratios.values())


def test_a_wrong_axial_coefficient_misleads_the_aerodatabase_alone():
    """The ratios also read the 16 degrees of trim 5 % low, where C_A, as cos^2, is 0.8 % greater."""
    scenario, results = (
        scenarios.load("msl", TRANSDUCERS_ONLY | {"simulation.axial_scale": 1.05}),
        defaultdict(list),
    )
    for seed in range(FLIGHTS):
        truth, record = truthsim.simulate(scenario, seed)
        for method in ("aerodatabase", "pressure"):
            results[method].append(columns_of(truth, solved(scenario, record, method)))
    means = []
    for method, name in (("aerodatabase", "density"), ("pressure", "density"), ("pressure", "axial")):
        each = [
            flight[name][flight["measured"] & (flight["q"] > LEVELS[0])].mean() for flight in results[method]
        ]
        print(f"\n{method} {name}: {np.mean(each):+.2f} +- {np.std(each) / FLIGHTS**0.5:.2f} %", end="")
        means.append(np.mean(each))
    assert means == pytest.approx([4.2, 0.0, 5.0], abs=0.6)


@pytest.mark.parametrize(("times", "met"), [(1.25, True), (2.0, False)])
def test_the_requirement_breaks_as_the_port_errors_grow(times, met):
    base = scenarios.load("msl", TRANSDUCERS_ONLY)
    sheet = base.sensors["meads"]
    keys = ("scale_factor", "nonlinearity_per_pa")
    scenario = scenarios.load(base, {f"sensors.meads.{key}": times * getattr(sheet, key) for key in keys})
    flights = (truthsim.simulate(scenario, seed) for seed in range(SWEEP_FLIGHTS))
    rows = pooled([columns_of(truth, solved(scenario, record, "pressure")) for truth, record in flights])
    tabulate(f"{times:g} times, 3 rms {three_sigma(rows)}", rows, rows["measured"])
    assert meets_requirement(three_sigma(rows)) == met


def test_errors_match_their_sigmas_without_mach_aiding():
    scenario = scenarios.load("msl", TRANSDUCERS_ONLY | {"reconstruction.mach_aiding": False})
    flights = (truthsim.simulate(scenario, seed) for seed in range(SWEEP_FLIGHTS))
    rows = pooled([columns_of(truth, solved(scenario, record, "pressure")) for truth, record in flights])
    ratios = tabulate(f"no Mach aiding, 3 rms {three_sigma(rows)}", rows, rows["measured"])
    assert all(abs(ratio - 1.0) < 3.0 / np.sqrt(2.0 * SWEEP_FLIGHTS) for ratio in ratios.values())


def by_pressure(sheet, seeds, true=(), change=lambda record: record):
    """Columns and estimate of each flight. `true` holds the ports' keys that the estimate is not told."""
    believed = scenarios.load("msl", sheet)
    flown = scenarios.load(believed, {f"sensors.meads.{key}": value for key, value in dict(true).items()})
    for seed in seeds:
        truth, record = truthsim.simulate(flown, seed)
        estimate = solved(believed, change(record), "pressure")
        yield columns_of(truth, estimate), estimate


@pytest.mark.parametrize(
    ("sheet", "met"), [({}, False), (TRANSDUCERS_ONLY, True)], ids=["msl", "transducers"]
)
def test_declared_port_errors_match_their_sigmas_and_draw_no_warning(sheet, met):
    flights = [(rows, bool(own.attrs["warnings"])) for rows, own in by_pressure(sheet, range(1000, 1100))]
    rows, warned = pooled([rows for rows, _ in flights]), sum(warned for _, warned in flights)
    ratios = tabulate(f"{warned} warned, 3 rms {three_sigma(rows)}", rows, rows["measured"])
    assert warned <= 1
    assert all(0.85 < ratio < 1.15 for ratio in ratios.values())
    assert meets_requirement(three_sigma(rows)) == met


DEPARTURES = {
    "table 1": {"change": with_real_port_errors},
    "table 1 x 3": {"change": lambda record: with_real_port_errors(record, 3.0)},
    "skew 3 ms": {"true": {"skew_s": 0.007}},
    "skew 9 ms": {"true": {"skew_s": 0.013}},
    "table 1 %": {"true": {"table_error": 0.01, "table_error_length_m": 1.0, "table_error_log_mach": 1.0}},
    "table 3 %": {"true": {"table_error": 0.03, "table_error_length_m": 1.0, "table_error_log_mach": 1.0}},
}


@pytest.mark.parametrize("sheet", [{}, TRANSDUCERS_ONLY], ids=["msl", "transducers"])
@pytest.mark.parametrize("departure", DEPARTURES)
def test_undeclared_port_errors_drop_no_port_and_are_not_far_off(departure, sheet):
    flights = list(by_pressure(sheet, range(2000, 2006), **DEPARTURES[departure]))
    rows = pooled([rows for rows, _ in flights])
    worst = {n: round(max(rms(own[f"{n}/sigma"][own["measured"]]) for own, _ in flights), 1) for n in NAMES}
    ratios = tabulate(f"{departure}, worst flight {worst}", rows, rows["measured"])
    assert all((estimate.port_status == "used").all() for _, estimate in flights)
    assert max(worst.values()) < 4.0
    assert departure != "table 1" or max(ratios.values()) < 2.0


def test_phoenix_canopy_drag_is_recovered_within_its_sigma():
    scenario, rows = scenarios.load("phoenix"), []
    canopy = scenario.sequence()["parachute"].canopy
    for seed in range(FLIGHTS):
        truth, record = truthsim.simulate(scenario, seed)
        estimate = solved(scenario, record, "inertial")
        true = canopy.drag_coefficient * np.exp(truth.drawn_aerodynamics_parachute_canopy_log_drag.item())
        known = {"parachute_drag_mean": true, "inflation_duration": canopy.inflation_s}
        rows.append([[estimate[n].item() - known[n], estimate[f"{n}_sigma"].item()] for n in known])
    (error, sigma), (late, doubt) = np.transpose(rows, (1, 2, 0))
    print(
        f"\nC_D0: mean error {error.mean():+.3f}, rms {rms(error):.3f} ({rms(error / sigma):.2f}), "
        f"{np.mean(np.abs(error) < sigma):.0%} within 1 sigma; "
        f"inflation {rms(late):.4f} s ({rms(late / doubt):.2f})"
    )
    assert 0.8 < rms(error / sigma) < 1.25
    assert rms(late / doubt) < 1.25
