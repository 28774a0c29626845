"""Pathfinder's record, saved as a user might have it, gives the replay's profile."""

import datetime
import random
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import recon
import scenarios
from scenarios.records.flights import FOLDER
from validation.scoring.case import reconstruct_quietly

HEADER, *LINES = (FOLDER / "pathfinder" / "record.csv").read_text().splitlines()
ROWS = [line.split(",") for line in LINES]
CLEAN = "\n".join([HEADER, *LINES, ""])
CLOCK, ENTRY = Decimal("1246726316.796"), datetime.datetime(1997, 7, 4, 16, 51, 50, 482000)


def table(header, cells=lambda t, a, f: (t, a, f), delimiter=",", rows=ROWS):
    return "\n".join([header, *(delimiter.join(map(str, cells(*row))) for row in rows), ""])


def utc(t):
    return (ENTRY + datetime.timedelta(microseconds=int(Decimal(t) * 10**6))).isoformat()


def ticks(t):
    whole, part = divmod((CLOCK + Decimal(t)) * 100_000, 100_000)
    return f"1/{whole}:{int(part)}"


FORMS = {  # the file, and what the TOML file adds
    "clean": (CLEAN, ""),
    "byte-order mark": (CLEAN.encode("utf-8-sig"), ""),
    "UTF-16": (CLEAN.replace("\n", "\r\n").encode("utf-16"), ""),
    "Windows": (CLEAN.replace("m/s2", "m/s²").replace("\n", "\r\n").encode("cp1252"), ""),
    "semicolons": (CLEAN.replace(",", ";").replace(".", ","), ""),
    "tabs": (CLEAN.replace(",", "\t"), ""),
    "spaces": (CLEAN.replace(",", "   "), ""),
    "titles": ("Mars Pathfinder, time series\n# from the PDS\n\n" + CLEAN, ""),
    "blank rows": (CLEAN.replace("0\n", "0\n\n,,\n"), ""),
    "case and spacing": (table(" TIME (S) , Accel Axial [ M/S^2 ],Filled"), ""),
    "run together": (table("Time[s],AccelAxial[m s-2],filled"), ""),
    "a row of units": (table("time,accel_axial,filled\ns,m/s2,-"), ""),
    "extra columns": (table(f"note,{HEADER},latitude [deg]", lambda *row: ("=ok", *row, 22)), ""),
    "Fortran": (table(HEADER, lambda t, a, f: (t, a.replace("e", "D"), f)), ""),
    "shuffled": (table(HEADER, rows=random.Random(0).sample(ROWS, len(ROWS))), ""),
    "reversed": (table(HEADER, rows=ROWS[::-1]), ""),
    "halves swapped": (table(HEADER, rows=ROWS[3000:] + ROWS[:3000]), ""),
    "repeated": (table(HEADER, rows=ROWS[:4000] + ROWS[3000:]), ""),
    "g": (
        table("time [s],accel_x [g],filled", lambda t, a, f: (t, -float(a) / 9.795433, f)),
        "[record]\ng_m_s2 = 9.795433",
    ),
    "a map": (
        table("MET,AZ,FLAG", lambda t, a, f: (Decimal(t) * 1000, a, f)),
        '[record.columns]\ntime = "MET [ms]"\naccel_x = "-AZ [m/s2]"\nfilled = "FLAG"',
    ),
    "no header": (
        table("", delimiter=" "),
        '[record.columns]\ntime = "1 [s]"\naccel_axial = "2 [m/s2]"\nfilled = "3"',
    ),
    "a mounting": (table("time [s],accel_z [m/s2],filled"), "[record]\nmounting_deg = [0, -90, 0]"),
    "spacecraft clock": (
        table(HEADER, lambda t, *rest: (CLOCK + Decimal(t), *rest)),
        f"entry.time_s = {CLOCK}",
    ),
    "clock ticks": (
        table("sclk,accel_axial [m/s2],filled", lambda t, *rest: (ticks(t), *rest)),
        f"entry.time_s = {CLOCK}\n[record]\nclock_ticks = 100000",
    ),
    "nanoseconds": (
        table(HEADER.replace("[s]", "[ns]"), lambda t, *rest: (int((CLOCK + Decimal(t)) * 10**9), *rest)),
        f"entry.time_s = {CLOCK}",
    ),
    "UTC": (
        table("time,accel_axial [m/s2],filled", lambda t, *rest: (utc(t), *rest)),
        f"[record]\nepoch = {ENTRY.isoformat()}Z",
    ),
}


@pytest.fixture(scope="module")
def replayed():
    estimate = reconstruct_quietly(
        scenarios.load("pathfinder"), scenarios.flight_record("pathfinder"), method="drag"
    )
    return recon.altitude_profile(estimate)


def assert_same(scenario, record, replayed):
    profile = recon.altitude_profile(reconstruct_quietly(scenario, record))
    for name in ("altitude", "density", "temperature", "density_sigma"):
        np.testing.assert_allclose(profile[name], replayed[name], rtol=1e-6)


@pytest.fixture
def own(tmp_path):
    def own(keys):
        (path := tmp_path / "flight.toml").write_text(f'extends = "pathfinder"\n{keys}')
        return scenarios.load(path), path

    return own


@pytest.mark.parametrize("form", FORMS)
def test_each_form_of_text(form, own, replayed, tmp_path):
    content, keys = FORMS[form]
    (path := tmp_path / "imu.txt").write_bytes(content if isinstance(content, bytes) else content.encode())
    scenario, layout = own(keys)
    assert_same(scenario, scenarios.read_record(path, layout=layout), replayed)


def test_two_files_at_two_rates(own, replayed, tmp_path):
    slow = sum(float(row[0]) < -29.0 for row in ROWS)
    for name, rows in (("fast.csv", ROWS[slow:]), ("slow.csv", ROWS[:slow])):
        (tmp_path / name).write_text(table(HEADER, rows=rows))
    assert_same(own("")[0], scenarios.read_record(tmp_path / "fast.csv", tmp_path / "slow.csv"), replayed)


@pytest.mark.parametrize("form", ["DataFrame", "dated DataFrame", "Dataset", "NETCDF4", "NETCDF3_CLASSIC"])
def test_each_form_of_array(form, own, replayed, tmp_path):
    given, keys = pd.read_csv(FOLDER / "pathfinder" / "record.csv"), {}
    if form == "dated DataFrame":
        given = given.drop(columns="time [s]").set_index(
            pd.to_datetime([utc(row[0]) for row in ROWS], format="ISO8601")
        )
        keys = {"epoch": ENTRY}
    elif form != "DataFrame":
        given = given.set_axis(["time", "accel_axial", "filled"], axis=1).set_index("time").to_xarray()
        given.time.attrs["units"], given.accel_axial.attrs["units"] = "seconds", "m s-2"
    if form.startswith("NETCDF"):
        given.to_netcdf(tmp_path / "imu.nc", format=form, engine="h5netcdf" if form == "NETCDF4" else "scipy")
        given = tmp_path / "imu.nc"
    assert_same(own("")[0], scenarios.read_record(given, **keys), replayed)


@pytest.mark.parametrize(("cell", "keys"), [("", ""), ("-9999", "[record]\nfill = [-9999]")])
def test_empty_cells_and_fill_values_are_flagged_gaps(cell, keys, own, tmp_path):
    rows = [(t, cell if 3000 <= n < 3004 else a, f) for n, (t, a, f) in enumerate(ROWS)]
    (path := tmp_path / "imu.csv").write_text(table(HEADER, rows=rows))
    scenario, layout = own(keys)
    estimate = reconstruct_quietly(scenario, scenarios.read_record(path, layout=layout))
    missing = estimate.accel_time.values[estimate.accel_edit.values[:, 0] & 8 > 0]
    assert missing == pytest.approx([float(row[0]) for row in ROWS[3000:3004]])
