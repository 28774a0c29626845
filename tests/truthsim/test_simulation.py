"""What `simulate` promises of the truth and the record."""

import numpy as np
import pytest
import xarray as xr
from scipy.integrate import cumulative_simpson
from scipy.spatial.transform import Rotation

import scenarios
import truthsim
from scenarios.datasets.files import write_dataset


@pytest.fixture(scope="module")
def pathfinder():
    return scenarios.load("pathfinder")


@pytest.fixture(scope="module")
def seven(pathfinder):
    return truthsim.simulate(pathfinder, seed=7)


def drawn(truth):
    return {name: truth[name].values for name in truth.data_vars if name.startswith("drawn_")}


def test_same_seed_gives_the_same_truth_and_record(pathfinder, seven):
    truthsim.simulate(pathfinder, seed=8)
    truth, record = truthsim.simulate(pathfinder, seed=np.int64(7))
    assert truth.identical(seven[0])
    assert record.to_dataset().identical(seven[1].to_dataset())


def test_another_seed_draws_every_error_anew(pathfinder, seven):
    first, second = drawn(seven[0]), drawn(truthsim.simulate(pathfinder, seed=8)[0])
    same = [name for name in first if first[name].any() and np.array_equal(first[name], second[name])]
    assert same == ["drawn_aerodynamics_mach"]  # the axis of the aerodynamic errors


@pytest.mark.parametrize("seed", [-1, 2**63])
def test_seed_that_a_file_cannot_hold_is_refused(pathfinder, seed):
    with pytest.raises(scenarios.InputError, match="seed"):
        truthsim.simulate(pathfinder, seed)


def test_adding_or_removing_a_sensor_leaves_the_flight_and_the_others_unchanged(pathfinder, seven):
    twin = pathfinder.sensors["imu"]
    sensors = {"twin": twin} | {name: sheet for name, sheet in pathfinder.sensors.items() if name != "radar"}
    truth, record = truthsim.simulate(pathfinder.model_copy(update={"sensors": sensors}), seed=7)
    assert truth.position.equals(seven[0].position)
    for name in ("imu", "doppler", "fix", "weather"):
        for quantity, values in record.streams[name].data.items():
            assert np.array_equal(values, seven[1].streams[name].data[quantity])
    assert not np.array_equal(*(record.streams[name].data["acceleration"] for name in ("imu", "twin")))


@pytest.mark.parametrize("part", ["entry", "vehicle", "aerodynamics", "atmosphere", "wind", "terrain"])
def test_each_dispersion_acts_alone_with_the_draws_that_it_has_among_the_rest(
    pathfinder, seven, nominal, part
):
    truth, _ = truthsim.simulate(scenarios.load(pathfinder, {"simulation.disperse": [part]}), seed=7)
    assert truth.time[-1] != nominal("pathfinder")[0].time[-1]
    for name, values in drawn(truth).items():
        if name.startswith(f"drawn_{part}"):
            assert np.array_equal(values, seven[0][name])
        elif not name.startswith(("drawn_sensor", "drawn_aerodynamics_mach")) and not name.endswith(
            "wrist_axis"
        ):
            assert not values.any(), name


def test_record_holds_no_drawn_error_event_seed_or_fault(pathfinder):
    secret = {"faults.hidden": {"sensor": "imu", "kind": "dead"}, "simulation.axial_scale": 1.0123}
    pathfinder = scenarios.load(pathfinder, {"entry.sigma.time_s": 0.0})
    truth, record = truthsim.simulate(scenarios.load(pathfinder, secret), seed=424242)
    stored = record.to_dataset()
    assert not record.events
    assert record.scenario.entry == pathfinder.entry
    assert not [name for name in stored.variables if "drawn" in name or "event" in name]
    assert not [word for word in ("424242", "hidden", "1.0123") if word in str(stored.attrs)]
    miss = float(truth.radius.sel(time=0.0)) / 1e3 - record.entry.radius_km
    assert miss == pytest.approx(float(truth.drawn_entry_radius), abs=1e-9)
    assert miss != 0.0


def test_truth_keeps_the_errors_that_the_sensors_show(seven):
    truth, record = seven
    error = record.streams["weather"].data["surface_pressure"][0] - float(truth.pressure[-1])
    assert error == pytest.approx(float(truth.drawn_sensor_weather_pressure))


def test_truth_and_record_come_back_from_their_files(seven, tmp_path):
    truth, record = seven
    write_dataset(truth, tmp_path / "truth.nc")
    record.save(tmp_path / "record.nc")
    assert xr.load_dataset(tmp_path / "truth.nc").equals(truth)
    assert scenarios.read_record(tmp_path / "record.nc").to_dataset().equals(record.to_dataset())
    assert all({"units", "long_name"} <= set(variable.attrs) for variable in truth.data_vars.values())


def test_event_a_rounding_error_after_a_sample_is_on_the_time_axis(bare):
    truth, _ = truthsim.simulate(bare({"segments.marker.start_time_s": 100.0 + 1e-9}))
    assert np.isin(truth.event_time, truth.time).all()
    assert np.diff(truth.time).min() > 1e-6


def test_record_s_clock_counts_from_the_entry_time(pathfinder, seven):
    _, record = truthsim.simulate(scenarios.load(pathfinder, {"entry.time_s": 1000.0}), seed=7)
    for name, stream in record.streams.items():
        assert stream.time == pytest.approx(seven[1].streams[name].time + 1000.0)


def test_truth_obeys_newton_s_law_in_planet_fixed_axes(pathfinder):
    """Its position, velocity, attitude and specific force belong together, with Coriolis and J2."""
    pathfinder = scenarios.load(pathfinder, {"simulation.output_hz": 100.0, "planet.j2": 1.96e-3})
    truth = truthsim.simulate(pathfinder, 3)[0]
    truth, planet = truth.sel(time=slice(-20.0, 140.0)), pathfinder.planet
    position, velocity, radius = truth.position.values, truth.velocity.values, truth.radius.values[:, None]
    spin, bulge = np.array([0.0, 0.0, planet.rotation_rad_s]), 1.5 * planet.j2 * (3396e3 / radius) ** 2
    shape = 1.0 + bulge * (np.array([1.0, 1.0, 3.0]) - 5.0 * (position[:, 2:] / radius) ** 2)
    sensed = Rotation.from_quat(truth.quaternion.values, scalar_first=True).apply(truth.specific_force.values)
    acceleration = sensed - planet.gm_m3_s2 * position / radius**3 * shape
    acceleration -= np.cross(spin, 2.0 * velocity + np.cross(spin, position))
    assert np.abs(velocity[0] + cumulative_simpson(acceleration, dx=0.01, axis=0) - velocity[1:]).max() < 1e-3
    assert np.abs(position[0] + cumulative_simpson(velocity, dx=0.01, axis=0) - position[1:]).max() < 1e-3


def test_truth_s_flow_numbers_follow_from_its_air_and_airspeed(nominal):
    truth = nominal("pathfinder")[0].sel(time=slice(40.0, None))  # it has no wind
    free_path = 1.380649e-23 * truth.temperature / (np.sqrt(2.0) * np.pi * 4.64e-10**2 * truth.pressure)
    heat_ratio = scenarios.load("pathfinder").planet.heat_ratio(
        truth.temperature.values, truth.altitude.values
    )
    sound = np.sqrt(heat_ratio * 8.314462618 / 0.04349 * truth.temperature)
    xr.testing.assert_allclose(truth.dynamic_pressure, 0.5 * truth.density * truth.speed**2)
    xr.testing.assert_allclose(truth.mach, truth.speed / sound, rtol=1e-5)
    xr.testing.assert_allclose(truth.knudsen, free_path / 2.65)
