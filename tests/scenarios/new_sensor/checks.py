"""What must follow from the toy sheet. `test_new_sensor.py` runs these against the copy that lists it."""

import runpy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import scenarios
import truthsim
from scenarios import InputError, Record, Stream
from truthsim.sensors import MODELS
from truthsim.sensors.common.clock import sample_times
from truthsim.trajectory.conditions import conditions
from validation.studies.sources import sources_of

SHEET = {"sensors.mast": {"kind": "probes", "rate_hz": 1.0, "count": 3, "heating_k": 0.5, "bias_pa": 2.0}}
IMU = {"time [s]": [0.0], "accel_axial [g]": [1.0]}


def measure(scenario, sheet, flight, draws):
    time = sample_times(sheet, flight.start, flight.end)
    flow = conditions(flight, flight.at(time)[0])
    data = {
        "probe_pressure": flow.pressure + draws.error("bias", "Pa", sheet.bias_pa),
        "probe_temperature": flow.temperature[:, None]
        + draws.error("heating", "K", sheet.heating_k, (sheet.count,)),
        "vane": np.column_stack([flow.wind_north, flow.wind_east]),
    }
    return Stream(time, data)


MODELS["probes"] = measure


def read(columns):
    return scenarios.read_record(pd.DataFrame(IMU | {name: [value] for name, value in columns.items()}))


def test_its_keys_are_loaded_saved_and_listed(tmp_path):
    scenario = scenarios.load("phoenix", SHEET | {"reconstruction.parameters.probe_bias": "considered"})
    assert scenario.reconstruction.parameters.probe_bias == "considered"
    (path := tmp_path / "saved.toml").write_text(scenario.to_toml())
    assert scenarios.load(path) == scenario
    script = runpy.run_path(str(Path(__file__).parents[3] / "docs" / "scenario_keys.py"))
    page = script["rewritten"](script["MARK"])
    for text in (
        'kind = "probes"',
        "| `heating_k` |",
        "| `probe_bias` |",
        "`probe_temperature_1`",
        "`vane_east`",
    ):
        assert text in page


def test_its_errors_are_sources_of_a_budget_and_perfect_removes_them():
    scenario = scenarios.load("phoenix", SHEET)
    assert [(source.name, source.off) for source in sources_of(scenario) if source.group == "mast"] == [
        ("mast: bias", {"sensors.mast.bias_pa": False}),
        ("mast: self-heating", {"sensors.mast.heating_k": False}),
    ]
    perfect = scenario.sensors["mast"].without_errors()
    assert (perfect.count, perfect.heating_k, perfect.bias_pa) == (3, 0.0, 0.0)


def test_its_columns_are_read_in_any_unit_and_spelling():
    one = read({"Probe Pressure [hPa]": 6.0, "probe_temperature [K]": 200.0, "vane_east [km/s]": 0.01})
    np.testing.assert_equal(
        one.streams["probes"].data,
        {"probe_pressure": [600.0], "probe_temperature": [200.0], "vane": [[np.nan, 10.0]]},
    )
    two = read({"probe_pressure [Pa]": 1.0, "probe_temperature_02 [K]": 2.0, "probe_temperature_01 [K]": 1.0})
    assert two.streams["probes"].data["probe_temperature"].tolist() == [[1.0, 2.0]]


def test_its_vectors_are_read_from_a_dataset():
    variables = {
        "accel_axial": ("time", [1.0], {"units": "g"}),
        "probe_pressure": ("time", [1.0], {"units": "Pa"}),
        "probe_temperature": (("time", "n"), [[1.0, 2.0, 3.0]], {"units": "K"}),
        "vane": (("time", "way"), [[4.0, 5.0]], {"units": "m/s"}),
    }
    dataset = xr.Dataset(variables, {"time": ("time", [0.0], {"units": "s"}), "way": ["east", "north"]})
    data = scenarios.read_record(dataset).streams["probes"].data
    assert (data["probe_temperature"].tolist(), data["vane"].tolist()) == ([[1.0, 2.0, 3.0]], [[5.0, 4.0]])


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        (["vane_north [m/s]"], "no column named 'probe_pressure'"),
        (["probe_pressure [m]"], "'m' is no pressure"),
        (["probe_pressure [Pa]", "probe_temperature_2 [K]"], "no column named 'probe_temperature_1'"),
        (["probe_pressure [Pa]", "probe_temperature [K]", "probe_temperature_1 [K]"], "Number them all"),
        (["probe_temperature_0 [K]", "probe_temperature_1 [K]"], "probes count from 1"),
    ],
)
def test_an_incomplete_or_ambiguous_table_is_refused(columns, message):
    with pytest.raises(InputError, match=message):
        read(dict.fromkeys(columns, 1.0))


def test_a_stream_of_the_wrong_shape_is_refused():
    with pytest.raises(InputError, match=r"\(1, 2\) is needed"):
        Stream([0.0], {"vane": [[1.0, 2.0, 3.0]]})


@pytest.mark.parametrize("temperature", [[200.0], [[200.0]], [[200.0, 201.0]]])
def test_it_survives_export_and_netcdf(tmp_path, temperature):
    data = {"probe_pressure": [600.0], "probe_temperature": temperature, "vane": [[1.0, 2.0]]}
    record = Record({"imu": Stream([0.0], {"acceleration": [[-1.0, 0.0, 0.0]]}), "mast": Stream([1.0], data)})
    record.save(tmp_path / "record.nc")
    for path in (tmp_path / "record.nc", scenarios.export_record(record, tmp_path / "tables")):
        again = scenarios.read_record(path).streams["mast"].data
        assert {name: values.tolist() for name, values in again.items()} == data


def test_it_is_simulated_and_a_fault_finds_its_channel():
    fault = {"faults.lost": {"sensor": "mast", "kind": "dead", "channel": "probe_temperature_2"}}
    temperature = (
        truthsim.simulate(scenarios.load("phoenix", SHEET | fault))[1]
        .streams["mast"]
        .data["probe_temperature"]
    )
    assert temperature.any(axis=0).tolist() == [True, False, True]
