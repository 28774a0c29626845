"""Random mixes of a logger's faults, over simulated and real records.

Each mix must end in the clean record's result within its sigma, in `suspect`, or in a refusal that names a
fault that was made. Each fault that does harm must be among the findings.
"""

import warnings
from collections import Counter
from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import recon
import scenarios
import truthsim
from scenarios.records.catalogue import QUANTITIES

FLIGHTS = {  # the scenario, its changes, the seed or None for the real flight, and the method
    "real pathfinder": ("pathfinder", {}, None, "drag"),
    "real phoenix": ("phoenix", {}, None, "inertial"),
    "pathfinder": ("pathfinder", {}, 3, "drag"),
    "phoenix": ("phoenix", {"sensors.imu.rate_hz": 50.0}, 3, "inertial"),
}
WORDS = {  # of which a fault's finding or refusal has one
    "late": ("time tags",),
    "jitter": ("time tags",),
    "burst": ("time tags",),
    "stall": ("time tags",),
    "summed": ("more than one interval", "time tags"),
    "duplicate": ("time tag", "two different values"),
    "corrupt": ("time tag", "two different values"),
    "wrap": ("wraps",),
    "reset": ("goes back",),
    "clip": ("flat top", "saturated", "stuck"),
    "overflow": ("overflow",),
}
HARMLESS = ("lost", "repeated", "counts", "split", "second")  # or declared, so that nothing need be said
COMPARED = ("altitude", "speed", "density")


def solved(scenario, method, *tables, **keys):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", recon.ReconstructionWarning)
        return recon.reconstruct(scenario, scenarios.read_record(*tables, **keys), method=method)


@cache
def clean(flight):
    """The scenario, the IMU's table until just after the parachute, and their estimate."""
    name, changes, seed, method = FLIGHTS[flight]
    scenario = scenarios.load(name, changes)
    record = scenarios.flight_record(name) if seed is None else truthsim.simulate(scenario, seed)[1]
    stream, table = record.streams["imu"], {}
    for key, values in stream.data.items():
        names = QUANTITIES[key].columns(values.shape[1:])
        for column, own in zip(names, values.reshape(len(values), -1).T, strict=True):
            table[f"{column} [{QUANTITIES[key].units}]"] = own
    table = pd.DataFrame({"time": stream.time, **table}).query("time < 250").reset_index(drop=True)
    return scenario, table, solved(scenario, method, table, columns={"time": "time [s]"})


def chosen_faults(rng, table):
    dense, increments = len(table) > 1000, any("delta" in name for name in table)
    one_of = [
        ["late", "jitter", "burst", "stall"],
        ["clip", "overflow"],
        ["lost", "summed"][: 1 + increments],
    ]
    any_of = ["corrupt", "wrap", "repeated", "counts", "split", "second", *["duplicate"] * dense]
    faults = [
        str(rng.choice(own))
        for own, chance in zip(one_of, (0.7, 0.4, 0.4), strict=True)
        if dense and rng.random() < chance
    ]
    return (
        faults + [own for own in any_of if rng.random() < 0.3] + ["reset"] * (dense and rng.random() < 0.04)
    )


def with_bad_values(rng, table, faults, axial):
    """Returns the rows that are left."""
    peak = -table[axial][(table.time > 70.0) & (table.time < 150.0)].min()
    limit = peak * rng.uniform(0.8, 0.95)
    if "clip" in faults:
        over = table[axial] < -limit
        table.loc[over, axial] = -limit + 3e-4 * peak * rng.integers(-1, 2, over.sum())
    if "overflow" in faults:
        table[axial] = (table[axial] + limit) % (2.0 * limit) - limit
    gone = (rng.random(len(table)) < rng.choice([0.001, 0.01])) & (table.time > 0.0) & (table.time < 160.0)
    if "summed" in faults:
        sums = table.groupby(np.cumsum(np.append(True, ~gone[:-1]))).sum()
        return sums.assign(time=table.time[~gone].to_numpy()).reset_index(drop=True)
    return table[~gone].reset_index(drop=True) if "lost" in faults else table


def bad_tags(rng, time, faults):
    count, step, tags = len(time), np.median(np.diff(time)), time.copy()
    if "late" in faults:
        tags += np.minimum(rng.exponential(rng.uniform(0.05, 0.3), count), 0.9) * step
    if "jitter" in faults:
        tags += rng.normal(0.0, rng.uniform(0.03, 0.1) * step, count)
    if "burst" in faults:
        period = step * rng.choice([rng.integers(2, 20), rng.uniform(2.0, 20.0)])
        read = np.ceil(time / period + 1e-6)
        tags = read * period + 1e-4 * (np.arange(count) - np.searchsorted(read, read))
    if "stall" in faults:
        first, rows = rng.integers(count // 4, count // 2), rng.integers(3, 60)
        tags[first : first + rows] = time[first + rows - 1] + 0.3 * step + 1e-5 * np.arange(rows)
    return tags


def faulty_tables(rng, table, faults):
    axial = next(name for name in table if name.startswith(("accel_x [", "delta_velocity_x")))
    table = with_bad_values(rng, table.copy(), faults, axial)
    tags, count = bad_tags(rng, table.time.to_numpy(), faults), len(table)
    if "duplicate" in faults:
        row = rng.integers(count // 3, count // 2)
        tags[row] = tags[row - 1]
    if "reset" in faults:
        tags[count // 2 :] -= rng.uniform(2.0, 14.0)
    start = 100.0
    if "wrap" in faults:
        period = 1e-6 * 2.0 ** rng.choice([24, 26, 32] if count > 1000 else [32])
        start = (
            (rng.uniform(-150.0, -20.0) - tags[0]) % period
            if period > 1e3
            else rng.uniform(0.1, 0.9) * period - tags[0]
        )
    ticks = np.round(1e6 * (tags + start)).astype(np.int64)
    ticks = ticks % round(1e6 * period) if "wrap" in faults else ticks
    if "corrupt" in faults:
        ticks[rng.integers(count // 5, count // 3)] ^= 1 << int(rng.integers(21 if count > 1000 else 28, 36))
    table["time"], keys = ticks, {"epoch": repr(float(start)), "columns": {"time": "time [us]"}}
    if "counts" in faults:
        name, _, unit = axial.strip("]").partition(" [")
        table["raw"] = (table.pop(axial) - 0.5) / 0.25
        keys["columns"][name] = {"column": "raw", "scale": 0.25, "offset": 0.5, "unit": unit}
    if "repeated" in faults:
        table = table.iloc[np.sort(np.append(np.arange(count), rng.integers(0, count, 2)))]
    if "second" in faults:
        other = table.assign(**{name: 1.01 * table[name] for name in list(table)[1:]}, unit="B")
        table, keys["where"] = (
            pd.concat([table.assign(unit="A"), other]).sort_index(kind="stable"),
            {"unit": "A"},
        )
    cut = 2 * int(rng.integers(len(table) // 4, len(table) // 3))
    return [table.iloc[:cut], table.iloc[cut:]] if "split" in faults else [table], keys


def outcome(seed):
    """How one mix ends. Raises AssertionError, naming the mix, if it ends badly."""
    rng = np.random.default_rng(seed)
    flight = str(rng.choice(list(FLIGHTS), p=[0.25, 0.1, 0.25, 0.4]))
    scenario, table, expected = clean(flight)
    faults = chosen_faults(rng, table)
    tables, keys = faulty_tables(rng, table, faults)
    mix, harmful = f"seed {seed}, {flight}, {faults}", [own for own in faults if own not in HARMLESS]
    try:
        estimate = solved(scenario, FLIGHTS[flight][3], *tables, **keys)
    except scenarios.InputError as error:
        named = [fault for fault in harmful if any(word in str(error) for word in WORDS[fault])]
        refusal = str(error)
    else:
        named, refusal = [], ""
    if refusal:
        assert named, f"{mix}: {refusal}"
        assert "reset" in named or "reset" not in faults, f"{mix}: {refusal}"
        return "refused"
    if estimate.attrs["health"] == "suspect":
        return "suspect"
    for fault in harmful:
        assert any(word in estimate.attrs["warnings"] for word in WORDS[fault]), (
            f"{mix}: {fault} is not named"
        )
        assert estimate.attrs["health"] == "repaired", mix
    times = np.intersect1d(estimate.time, expected.time[(expected.time > 40.0) & (expected.time < 165.0)])
    assert len(times) > 100, mix
    for name in COMPARED:
        error = abs(estimate[name] - expected[name]).sel(time=times) / estimate[f"{name}_sigma"].sel(
            time=times
        )
        # A bridge, an overflow's range and a buffer's offset are new estimates, with their own errors.
        assert error.quantile(0.99) < (3.0 if {"clip", "lost", "overflow", "burst"} & set(faults) else 1.0), (
            f"{mix}: {name}, {float(error.quantile(0.99)):.1f}"
        )
    return "within its sigma"


@settings(max_examples=25)
@given(st.integers(0, 2**32 - 1))
def test_a_mix_of_faults_is_mended_or_named(seed):
    assert outcome(seed) in ("within its sigma", "suspect", "refused")


@pytest.mark.slow
def test_many_mixes_of_faults_are_mostly_mended():
    first, count = 100_000, 500
    outcomes = Counter(outcome(seed) for seed in range(first, first + count))
    print(outcomes)
    assert outcomes["within its sigma"] > 0.8 * count
