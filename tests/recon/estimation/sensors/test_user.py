"""A user's own measurement, from the outside."""

import warnings
from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import recon
import validation
from recon.estimation.sensors.user.regression import linearise
from scenarios import InputError

UNAIDED = {"sensors.radar": False, "sensors.fix": False}


def solved(case, measurements, *options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", recon.ReconstructionWarning)
        return recon.reconstruct(case.scenario, case.record, *options, measurements=measurements)


def descent_of(case, every=40):
    return case.truth.sel(time=slice(case.event("parachute"), None)).isel(time=slice(None, -1, every))


def beacon_of(case, **changes):
    truth = descent_of(case)
    site = case.truth.position.values[-1] + [900.0, -700.0, 0.0]
    ranges = np.linalg.norm(truth.position.values - site, axis=1)
    ranges += np.random.default_rng(0).normal(0.0, 2.0, len(ranges))
    given = {"name": "beacon", "time": truth.time.values, "value": ranges, "sigma": 2.0, "units": "m"}
    given["predict"] = lambda state: np.linalg.norm(state.position - site, axis=-1)
    return recon.Measurement(**given | changes)


@pytest.mark.parametrize("options", [("ekf", "rts"), ("ekf", "fraser-potter"), ("ukf", "rts"), ("batch",)])
def test_ranges_to_a_beacon_halve_the_sigma_of_the_radius_and_hold_its_error(flight, options):
    case = flight("phoenix", UNAIDED)
    beacon = beacon_of(case)
    estimate = solved(case, [beacon], *options)
    descent = {"time": slice(case.event("parachute"), None)}
    assert (estimate.radius_sigma < 0.5 * solved(case, [], "ekf").radius_sigma).sel(descent).all()
    assert abs(validation.score(case.truth, estimate).radius_error_over_sigma).max() < 4.0
    assert estimate.channel.values.tolist() == ["beacon"]
    np.testing.assert_allclose(estimate.reading_time, beacon.time)
    assert "beacon" not in estimate.attrs["warnings"]


@pytest.mark.parametrize("options", [("ekf", "none"), ("ekf", "rts"), ("batch",)])
def test_a_copy_of_the_doppler_model_gives_the_built_in_one_s_estimate(flight, options):
    case = flight("mer", {"sensors.doppler.clock_offset_s": 0.0})
    sheet, stream = case.scenario.sensors["doppler"], case.record.streams["doppler"]
    spin = np.array([0.0, 0.0, case.scenario.planet.rotation_rad_s])

    def doppler(state):
        latitude = np.radians(sheet.latitude_deg)
        longitude = np.radians(sheet.longitude_deg) - spin[2] * state.time_from_entry
        level = np.cos(latitude) * np.array([np.cos(longitude), np.sin(longitude)])
        towards = np.column_stack([*level, np.full_like(longitude, np.sin(latitude))])
        away = -np.sum(towards * (state.velocity + np.cross(spin, state.position)), axis=-1)
        return away + state.parameters["drift"] * state.time_from_entry

    errors = {"bias_sigma": sheet.bias_m_s, "parameters": {"drift": sheet.drift_m_s2}}
    own = recon.Measurement(
        "own", stream.time, stream.data["doppler"], sheet.noise_m_s, predict=doppler, **errors
    )
    others = {name: each for name, each in case.record.streams.items() if name != "doppler"}
    copied = solved(replace(case, record=replace(case.record, streams=others)), [own], *options)
    built_in = solved(case, [], *options)
    for name in ("position", "velocity", "density"):
        assert (abs(copied[name] - built_in[name]) / built_in[f"{name}_sigma"]).max() < 0.01
        np.testing.assert_allclose(copied[f"{name}_sigma"], built_in[f"{name}_sigma"], rtol=0.002)
    assert copied.parameter_value.sel(parameter="own: drift") == pytest.approx(
        built_in.parameter_value.sel(parameter="doppler drift").item(), rel=0.01
    )


def test_a_sun_vector_corrects_the_attitude(flight):
    case, sun = flight("phoenix"), np.array([0.6, 0.0, 0.8])
    truth = descent_of(case)

    def in_body(quaternion):
        return Rotation.from_quat(quaternion, scalar_first=True).inv().apply(sun)

    value = in_body(truth.quaternion.values) + np.random.default_rng(1).normal(
        0.0, 1e-3, (len(truth.time), 3)
    )
    value[3, 1] = np.nan
    seen = recon.Measurement("sun", truth.time, value, 1e-3, predict=lambda state: in_body(state.quaternion))
    estimate = solved(case, [seen])
    assert {"sun 1", "sun 2", "sun 3"} < set(estimate.channel.values)
    assert estimate.quaternion_sigma[-1, 1] < 0.5 * solved(case, []).quaternion_sigma[-1, 1]
    assert abs(validation.score(case.truth, estimate).quaternion_error_over_sigma[-50:]).max() < 4.0


def test_a_measured_angular_rate_finds_the_gyro_s_bias(flight):
    quiet = {"bias_deg_h": 10.0, "readout_noise_rad": 0.0, "pulse_rad": 1e-8}
    case = flight("phoenix", UNAIDED | {f"sensors.imu.gyro.{key}": value for key, value in quiet.items()})
    truth = case.truth.sel(time=slice(0.0, 30.0)).isel(time=slice(None, None, 4))
    rate = recon.Measurement(
        "rate", truth.time, truth.angular_rate[:, 0], 1e-5, predict=lambda s: s.angular_rate[:, 0]
    )
    found = solved(case, [rate]).sel(parameter="imu gyro x bias")
    assert found.parameter_value_sigma < 0.1 * found.parameter_prior_sigma
    assert (
        abs(found.parameter_value - case.truth.drawn_sensor_imu_gyro_bias[0])
        < 4.0 * found.parameter_value_sigma
    )


def test_the_gate_rejects_an_outlier_and_names_the_measurement(flight):
    case = flight("phoenix")
    value = beacon_of(case).value + 80.0 * (np.arange(len(descent_of(case).time)) == 60)
    estimate = solved(case, [beacon_of(case, value=value)])
    rejected = estimate.isel(reading=estimate.reading_rejected.values == 1)
    assert rejected.reading_time.values == pytest.approx([descent_of(case).time.item(60)])
    assert "'beacon'" in estimate.attrs["warnings"]


def test_the_function_gets_every_row_in_the_order_given_even_those_outside_the_flight(flight):
    case = flight("phoenix")
    plain = beacon_of(case)
    time, value = np.append(plain.time[::-1], 9e3), np.append(plain.value[::-1], 0.0)
    tags = np.arange(len(time))
    shuffled = beacon_of(
        case, time=time, value=value + tags, predict=lambda state: plain.predict(state) + tags
    )
    np.testing.assert_allclose(
        solved(case, [shuffled]).position, solved(case, [plain]).position, rtol=0.0, atol=0.01
    )


def test_the_regression_of_a_quadratic_is_its_gradient_its_mean_and_its_scatter():
    square = recon.Measurement("square", [0.0], [0.0], 1.0, predict=lambda state: state.position[:, 0] ** 2)
    nan = np.full((1, 4), np.nan)
    state = recon.State(
        np.zeros(1), np.zeros(1), np.array([[5.0, 0.0, 0.0]]), np.zeros((1, 3)), nan, nan[:, :3], {}
    )
    linear = linearise(
        square, state, np.diag([9.0, 1.0, 4.0, 1.0, 1.0, 1.0])[None], np.ones((1, 1), dtype=bool)
    )
    np.testing.assert_allclose(linear.jacobian[0, 0], [10.0] + [0.0] * 8, atol=1e-9)
    np.testing.assert_allclose([linear.value, linear.error_sigma], [[[34.0]], [[9.0 * 2.0**0.5]]], rtol=1e-4)


@pytest.mark.parametrize(
    ("predict", "message"),
    [
        (lambda state: state.height, "predict raised AttributeError"),
        (lambda state: np.linalg.norm(state.position), r"predict returned the shape \(\)"),
        (lambda state: state.position, "predict returned the shape"),
        (lambda state: np.sqrt(300.0 - state.time), "predict returned nan at time 300"),
        (lambda state: None, "what predict returns must be real numbers"),
    ],
)
def test_a_function_that_fails_is_named(flight, predict, message):
    case = flight("phoenix")
    with pytest.raises(InputError, match=f"Measurement 'beacon': {message}"):
        solved(case, [beacon_of(case, predict=predict)])


def test_a_function_of_the_attitude_is_told_when_the_record_has_none(flight):
    own = recon.Measurement("tilt", [100.0], [0.0], 1.0, predict=lambda state: state.quaternion[:, 0])
    with pytest.raises(InputError, match=r"'tilt'.*record has no attitude"):
        solved(flight("pathfinder"), [own])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"value": [1.0]}, "value has the shape"),
        ({"value": ["a", "b"]}, "value must be real numbers"),
        ({"value": [np.inf, 1.0]}, "value is infinite"),
        ({"time": [0.0, np.nan]}, "time must be"),
        ({"sigma": 0.0}, "sigma must be"),
        ({"sigma": [1.0, 2.0, 3.0]}, "sigma has the shape"),
        ({"bias_sigma": -1.0}, "bias_sigma must be"),
        ({"parameters": {"a": np.nan}}, r"parameters\['a'\] must be"),
        ({"predict": 3.0}, "predict must be a function"),
    ],
)
def test_arrays_that_do_not_fit_are_refused_by_name(changes, message):
    given = {"time": [0.0, 1.0], "value": [1.0, 2.0], "sigma": 1.0, "predict": len}
    with pytest.raises(InputError, match=f"Measurement 'own': {message}"):
        recon.Measurement("own", **given | changes)


def test_a_direct_method_a_name_in_use_and_a_stranger_are_refused(flight):
    case = flight("phoenix")
    with pytest.raises(InputError, match="'beacon': method 'inertial' cannot use it"):
        solved(case, [beacon_of(case)], "inertial")
    with pytest.raises(InputError, match="'radar': a sensor in the record"):
        solved(case, [beacon_of(case, name="radar")])
    with pytest.raises(InputError, match=r"each must be a recon\.Measurement, not a dict"):
        solved(case, [{}])
