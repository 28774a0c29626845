"""The filters, the smoothers and the batch solution on whole flights."""

import warnings
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
import xarray as xr

import recon
import validation
from scenarios import InputError
from scenarios.datasets.files import write_dataset

MISSIONS = ["pathfinder", "phoenix", "mer", "msl"]


@cache
def solved(case, method="ekf", smoother="rts"):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", recon.ReconstructionWarning)
        return recon.reconstruct(case.scenario, case.record, method=method, smoother=smoother)


def worst_ratio(case, estimate):
    score = validation.score(case.truth, estimate)
    return max(
        float(np.abs(score[f"{name}_error_over_sigma"]).max()) for name in ("position", "velocity", "radius")
    )


def least_eigenvalue(covariance):
    sigma = np.sqrt(np.einsum("kii->ki", covariance))
    return np.linalg.eigvalsh(covariance / sigma[:, :, None] / sigma[:, None, :]).min()


@pytest.mark.parametrize("mission", MISSIONS)
def test_the_smoother_s_sigma_never_exceeds_the_filter_s(flight, mission):
    smoothed, filtered = solved(flight(mission)), solved(flight(mission), "ekf", "none")
    names = ["radius", "position", "velocity", "quaternion"]
    names += ["wind_north", "wind_east"] * (
        mission == "pathfinder"
    )  # the others' are fitted under the canopy
    for name in (f"{name}_sigma" for name in names):
        # The smoothed position is elsewhere on the planet, so its axes are turned by a milliradian or so.
        assert not (smoothed[name] > 1.01 * filtered[name]).any(), name
    assert not (smoothed.radius_sigma > (1.0 + 1e-6) * filtered.radius_sigma).any()
    assert (smoothed.radius_sigma < 0.9 * filtered.radius_sigma).any()


@pytest.mark.parametrize("mission", ["pathfinder", "msl"])
def test_the_two_smoothers_agree(flight, mission):
    one, other = (solved(flight(mission), "ekf", smoother) for smoother in ("rts", "fraser-potter"))
    for name in ("position", "velocity", "radius", "density", "temperature"):
        assert float((abs(one[name] - other[name]) / one[f"{name}_sigma"]).max()) < 0.01
        np.testing.assert_allclose(one[f"{name}_sigma"], other[f"{name}_sigma"], rtol=0.01)


@pytest.mark.parametrize("mission", MISSIONS)
def test_the_unscented_filter_agrees_with_the_extended_one(flight, mission):
    extended, unscented = solved(flight(mission)), solved(flight(mission), "ukf")
    for name in ("position", "velocity", "density"):
        assert (
            float(((extended[name] - unscented[name]) ** 2 / extended[f"{name}_sigma"] ** 2).mean()) < 0.5**2
        )
        assert float((unscented[f"{name}_sigma"] / extended[f"{name}_sigma"]).median()) == pytest.approx(
            1.0, abs=0.15
        )


@pytest.mark.parametrize("form", ["plain", "weighted", "sequential"])
@pytest.mark.parametrize("mission", ["pathfinder", "mer"])
def test_a_batch_solution_is_inside_its_sigmas_and_claims_no_more_than_the_smoother(flight, mission, form):
    case = flight(mission)
    batch = solved(case.believing({"reconstruction.batch_form": form}), "batch")
    assert "converged" not in batch.attrs["warnings"]
    assert worst_ratio(case, batch) < 5.0
    assert (batch.radius_sigma > 0.98 * solved(case).radius_sigma).all()
    assert batch.radius_sigma[-1] < 0.2 * case.estimate("drag").radius_sigma[-1]


def test_with_nothing_to_aid_it_the_filter_is_the_inertial_method(flight):
    case = flight("phoenix")
    case = replace(case, record=replace(case.record, streams={"imu": case.record.streams["imu"]}))
    inertial = case.estimate("inertial")
    for method in ("ekf", "batch"):
        estimate = solved(case, method).sel(time=inertial.time)
        np.testing.assert_allclose(estimate.position, inertial.position, rtol=0.0, atol=0.5)
        np.testing.assert_allclose(estimate.position_sigma, inertial.position_sigma, rtol=0.01)


@pytest.mark.parametrize("smoother", ["none", "rts", "fraser-potter"])
@pytest.mark.parametrize(
    ("mission", "overrides"),
    [
        ("pathfinder", {"terrain": {"elevation_sigma_m": 0.0, "slope_deg": 0.0, "roughness_m": 0.0}}),
        ("mer", {"faults.gap": {"sensor": "radar", "kind": "gap", "start_s": 305.0, "end_s": 325.0}}),
        ("pathfinder", {"faults.gap": {"sensor": "imu", "kind": "gap", "start_s": 60.0, "end_s": 80.0}}),
        ("mer", {"entry.latitude_deg": 83.0, "entry.azimuth_deg": 0.0, "site.latitude_deg": 84.0}),
    ],
    ids=["1.7 km against 0.3 m", "20 s without radar", "20 s without the IMU", "over the pole"],
)
def test_the_covariance_stays_positive_definite_and_holds_the_error(flight, mission, overrides, smoother):
    case = flight(mission, overrides)
    estimate = solved(case, "ekf", smoother)
    assert least_eigenvalue(estimate.navigation_covariance.values) > 0.0
    assert worst_ratio(case, estimate) < 5.0
    assert "diverges" not in estimate.attrs["warnings"]
    if smoother == "rts":
        np.testing.assert_allclose(
            estimate.radius_sigma, solved(case, "ekf", "fraser-potter").radius_sigma, rtol=0.01
        )
    if "terrain" in overrides:
        assert estimate.radius_sigma.min() < 1.0
    if "entry.azimuth_deg" in overrides:
        assert case.truth.latitude.max() > 89.9


@pytest.mark.parametrize("smoother", ["none", "rts"])
def test_a_20_s_gap_in_the_gyros_keeps_the_covariance_positive_definite_and_is_warned_of(flight, smoother):
    """The filter's radius is then 100 km uncertain when the radar locks."""
    gap = {"sensor": "imu", "kind": "gap", "start_s": 20.0, "end_s": 40.0}
    case = flight(
        "phoenix", {"faults.gap": gap, "aerodynamics.table": "cone70"}
    )  # which hardly turns in the gap
    estimate = solved(case, "ekf", smoother)
    assert least_eigenvalue(estimate.navigation_covariance.values) > 0.0
    assert "The gyro data from 20.0 to 40.0 s are unusable" in estimate.attrs["warnings"]
    assert (estimate.attrs["health"], worst_ratio(case, estimate) < 5.0) == ("repaired", True)


def test_two_imus_know_the_attitude_better_than_either(flight):
    case = flight("mer")
    both = solved(case).quaternion_sigma[-2].sum()
    for name in ("rover_imu", "backshell_imu"):
        assert both < 0.99 * solved(case.believing({"reconstruction.imu": name})).quaternion_sigma[-2].sum()


def test_one_imu_fills_a_20_s_gap_in_the_other_at_the_peak(flight):
    case = flight(
        "mer", {"faults.gap": {"sensor": "rover_imu", "kind": "gap", "start_s": 110.0, "end_s": 130.0}}
    )
    estimate = solved(case, "ekf", "none")
    assert worst_ratio(case, estimate) < 5.0
    whole = solved(flight("mer"), "ekf", "none")
    assert estimate.speed_sigma.sel(time=200.0) < 1.5 * whole.speed_sigma.sel(time=200.0)


def test_an_outlier_is_rejected_and_listed_with_its_sensor_and_time(flight):
    def spoil(time, data):
        data["range"][100] += 40.0

    case = flight("mer").with_stream("radar", spoil)
    estimate, when = solved(case), case.record.streams["radar"].time[100]
    rejected = estimate.isel(reading=estimate.reading_rejected.values == 1)
    assert rejected.reading_time.values == pytest.approx([when])
    assert estimate.channel.values[rejected.reading_channel].tolist() == ["radar range"]
    assert (
        f"measurements of 'radar' (range), as more than 5 sigma off: at {when:.2f} s"
        in estimate.attrs["warnings"]
    )
    assert "diverges" not in estimate.attrs["warnings"]


def test_divergence_is_reported_with_its_time_and_sensor(flight):
    def spoil(time, data):
        data["doppler"][time > 149.9] += 30.0

    estimate = solved(flight("mer").with_stream("doppler", spoil).believing({"reconstruction.repair": False}))
    assert estimate.attrs["health"] == "suspect"
    assert "The estimate diverges from 'doppler' (velocity) at 150." in estimate.attrs["warnings"]
    diverged = estimate.channel_divergence.dropna("channel")
    assert diverged.channel.values.tolist() == ["doppler velocity"]
    assert diverged.item() == pytest.approx(150.0, abs=1.0)


@pytest.mark.parametrize(
    ("mission", "sensor", "name", "warning"),
    [
        ("msl", "meads", "port_4", "'meads' (port 4) never change"),
        ("mer", "radar", "range", "'radar' writes 0 as its range"),
    ],
)
def test_a_dead_channel_is_named_and_left_out(flight, mission, sensor, name, warning):
    case = flight(mission, {"faults.dead": {"sensor": sensor, "kind": "dead", "channel": name}})
    estimate = solved(case)
    assert warning in estimate.attrs["warnings"]
    assert estimate.channel_divergence.isnull().all()
    assert worst_ratio(case, estimate) < 5.0


def test_the_ports_edits_are_flagged(flight):
    assert solved(flight("msl")).port_edit.identical(flight("msl").estimate("pressure").port_edit)


def test_a_parameter_can_be_estimated_considered_or_ignored(flight):
    case, name = flight("mer"), "doppler bias"
    found = solved(case).sel(parameter=name)
    assert found.parameter_value_sigma < 0.2 * found.parameter_prior_sigma
    assert (
        abs(found.parameter_value - case.truth.drawn_sensor_doppler_bias) < 4.0 * found.parameter_value_sigma
    )

    roles = {
        role: case.believing({"reconstruction.parameters.doppler_bias": role})
        for role in ("considered", "ignored")
    }
    considered, ignored = (solved(each, "ekf", "none") for each in roles.values())
    assert considered.parameter_value.sel(parameter=name) == 0.0
    assert considered.parameter_value_sigma.sel(parameter=name) == found.parameter_prior_sigma
    assert name not in ignored.parameter
    sigmas = [
        each.velocity_sigma.sel(time=200.0).sum()
        for each in (ignored, solved(case, "ekf", "none"), considered)
    ]
    assert sigmas[0] < sigmas[1] < sigmas[2]


@pytest.mark.parametrize("mission", ["pathfinder", "msl"])
def test_the_innovations_and_the_whole_covariance_are_saved(flight, mission, tmp_path):
    estimate = solved(flight(mission).believing({"reconstruction.covariance_hz": 0.1}))
    write_dataset(estimate, tmp_path / "estimate.nc")
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "estimate.nc"), estimate)
    at, names = estimate.sel(time=100.0, state_time=100.0), estimate.navigation_row.values[:6]
    whole = at.state_covariance.sel(state_row=names, state_column=names)
    np.testing.assert_allclose(whole, at.navigation_covariance[:6, :6], rtol=1e-3, atol=1e-6)
    np.testing.assert_allclose(at.state.sel(state_row=names[:3]), at.position, rtol=1e-12)
    last = estimate.state.isel(state_time=-1).sel(state_row=estimate.parameter.values)
    np.testing.assert_allclose(last, estimate.parameter_value)


def test_an_unknown_smoother_is_refused_with_the_nearest(flight):
    with pytest.raises(InputError, match=r"smoother: there is no 'fraser'.*fraser-potter"):
        recon.reconstruct(flight("mer").scenario, flight("mer").record, "ekf", "fraser")


def test_an_event_within_a_microsecond_of_an_output_time_takes_that_time(flight):
    case = flight("msl", seed=731058)
    estimate = solved(case)
    assert np.diff(estimate.time).min() > 1e-6
    assert worst_ratio(case, estimate) < 5.0
