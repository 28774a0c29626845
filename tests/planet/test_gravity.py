"""Both sides' sums of a gravity field, against pyshtools and against published heights of the areoid."""

import numpy as np
import pyshtools
import pytest

import recon
import scenarios
import truthsim
import validation
from recon.common import planet as known
from recon.common.omitted_gravity import acceleration_covariance, datum_error
from truthsim.common.draws import Draws
from truthsim.environment import gravity as true
from truthsim.environment.harmonics import harmonic_sum

PLACES = [(-4.59, 137.44), (19.09, 326.74), (68.22, 234.25)]
AREOID = 1e3 * np.array([3395.633, 3393.490, 3380.416])  # GMM-3 to degree 50, at MSL, Pathfinder and Phoenix
SITES = known.direction_of(*np.radians(PLACES).T)


def against_pyshtools(path, degree):
    scenario = scenarios.load("msl", {"planet.gravity_field": path, "planet.gravity_degree": degree})
    coefficients = pyshtools.shio.shread(str(path), lmax=degree, header=True)[0]
    coefficients[0, 0, 0], planet = 1.0, scenario.planet
    simulated, assumed = true.gravity_field_of(planet), known.gravity_field_of(scenario)
    for latitude, longitude in [*PLACES, (89.999, 10.0), (-75.0, 300.0)]:
        up, south, east = pyshtools.gravmag.MakeGravGridPoint(
            coefficients, planet.gm_m3_s2, 3396e3, 3400e3, latitude, longitude, omega=planet.rotation_rad_s
        )
        point = 3400e3 * known.direction_of(*np.radians([latitude, longitude]))
        expected = np.array([-south, east, up]) @ np.array(known.north_east_up(point))
        flown = np.add(
            true.gravitation(simulated, tuple(point)), harmonic_sum(simulated.anomaly, tuple(point))[1]
        )
        flown += planet.rotation_rad_s**2 * point * [1.0, 1.0, 0.0]
        np.testing.assert_allclose(
            [flown, known.gravity(assumed, tuple(point))], [expected] * 2, rtol=0, atol=1e-10
        )


def test_both_sides_give_pyshtools_gravity_for_a_random_field(tmp_path, write_shadr):
    coefficients = (
        np.random.default_rng(0).normal(size=(2, 61, 61)) * 1e-4 / np.maximum(np.arange(61), 1)[:, None] ** 2
    )
    coefficients[1, :, 0] = 0.0
    against_pyshtools(write_shadr(tmp_path / "field.tab", coefficients), 45)


def test_both_sides_give_pyshtools_gravity_for_the_whole_of_gmm3(reference):
    against_pyshtools(reference("mars/gmm3_120_sha.tab"), 120)


def areoids(overrides):
    scenario = scenarios.load("msl", overrides)
    return [
        true.datum_radius(true.gravity_field_of(scenario.planet), SITES),
        known.datum_radius(known.gravity_field_of(scenario), SITES),
    ]


def test_the_built_in_areoid_is_within_120_m_of_that_to_degree_50():
    simulated, assumed = areoids({})
    np.testing.assert_allclose(assumed, AREOID, rtol=0, atol=120.0)
    np.testing.assert_allclose(simulated, assumed, rtol=0, atol=0.01)


def test_the_areoid_to_degree_50_is_the_published_one(reference):
    found = areoids({"planet.gravity_field": reference("mars/gmm3_120_sha.tab"), "planet.gravity_degree": 50})
    np.testing.assert_allclose(found, [AREOID] * 2, rtol=0, atol=2.0)


def test_the_omitted_gravity_has_the_covariance_of_fields_drawn_from_its_degree_variances():
    scenario = scenarios.load(
        "msl", {"planet.omitted_degree": [10, 30], "planet.omitted_kaula": [1e-4, 1e-4]}
    )
    points = known.direction_of(np.radians([10.0, 14.0]), np.radians([20.0, 23.0])) * [[3450e3], [3395e3]]
    fields = [true.gravity_field_of(scenario.planet, Draws(seed)) for seed in range(2000)]
    drawn = np.cov(
        [np.ravel([harmonic_sum(own.anomaly, tuple(at))[1] for at in points]) for own in fields], rowvar=False
    )
    field = known.gravity_field_of(scenario)
    expected = acceleration_covariance(field, points).reshape(6, 6)
    scale = np.sqrt(np.outer(*[np.diag(expected)] * 2))
    np.testing.assert_allclose(drawn / scale, expected / scale, atol=0.1)  # 3 standard errors
    datums = [true.datum_radius(own, points[:1])[0] for own in fields]
    assert np.std(datums) == pytest.approx(datum_error(field).sigma[0], rel=0.06)


EXACT = {
    "entry.sigma": False,
    "entry.delivery": False,
    "site.longitude_deg": False,
    "site.latitude_deg": False,
    "simulation.disperse": [],
    "sensors": {"imu": {"perfect": True}, "radar": False, "fix": False, "weather": False},
    "reconstruction.ground_pressure_pa": [100.0, 3000.0],
}


def test_a_field_of_high_degree_is_flown_and_reconstructed_to_centimetres(tmp_path, write_shadr):
    coefficients = (
        np.random.default_rng(1).normal(size=(2, 51, 51)) * 1e-4 / np.maximum(np.arange(51), 1)[:, None] ** 2
    )
    scenario = scenarios.load(
        "phoenix", EXACT | {"planet.gravity_field": write_shadr(tmp_path / "f.tab", coefficients)}
    )
    truth, record = truthsim.simulate(scenario)
    errors = [
        abs(
            validation.score(truth, recon.reconstruct(own, record, "inertial")).position_error.sel(time=200.0)
        ).max()
        for own in (scenario, scenarios.load(scenario, {"planet.gravity_degree": 4}))
    ]
    assert errors[0] < 0.1 < 3.0 < errors[1]


def omitted_by_the_built_in_field(whole, directions, radius):
    """The square of the acceleration that it omits at each place, over the variance that it states."""
    built_in, real = (known.gravity_field_of(scenarios.load("phoenix", own)) for own in ({}, whole))
    stated = np.trace(acceleration_covariance(built_in, np.array([[radius, 0.0, 0.0]]))[0, :, 0])
    omitted = [
        np.subtract(known.gravity(real, tuple(at)), known.gravity(built_in, tuple(at)))
        for at in radius * directions
    ]
    return np.sum(np.square(omitted), axis=1) / stated


@pytest.mark.parametrize("radius", [3392e3, 3440e3])
def test_the_stated_variance_of_the_omitted_gravity_is_the_mean_of_gmm3_over_the_planet(reference, radius):
    whole = {"planet.gravity_field": reference("mars/gmm3_120_sha.tab"), "planet.gravity_degree": 120}
    step = np.arange(8000) + 0.5  # a Fibonacci lattice
    directions = known.direction_of(np.arcsin(step / 4000.0 - 1.0), np.pi * (1.0 + 5.0**0.5) * step)
    assert np.sqrt(omitted_by_the_built_in_field(whole, directions, radius).mean()) == pytest.approx(
        1.0, abs=0.1
    )


def stratified_entries(whole, count):
    """Sine of latitude, longitude and azimuth: one from each equal share of the planet's tracks.

    A hundredth of Mars holds half of the omitted field's variance, so a plain random sample's mean is decided
    by whether it meets a volcano. The shares are ranked by the omitted gravity 8 degrees along the track.
    """
    entries = np.random.default_rng(2000).uniform([-1, 0, 0], [1, 360, 360], (101 * count, 3))
    up = known.direction_of(np.arcsin(entries[:, 0]), np.radians(entries[:, 1]))
    north, east = np.transpose([known.north_east_up(own)[:2] for own in up], (1, 0, 2))
    azimuth, arc = np.radians(entries[:, 2:]), np.radians(8.0)
    ahead = np.cos(arc) * up + np.sin(arc) * (np.cos(azimuth) * north + np.sin(azimuth) * east)
    return entries[np.argsort(omitted_by_the_built_in_field(whole, ahead, 3440e3))[50::101]]


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::recon.ReconstructionWarning")
def test_the_sigma_of_the_built_in_field_covers_gmm3_to_degree_50_across_the_planet(reference):
    whole = {"planet.gravity_field": reference("mars/gmm3_120_sha.tab"), "planet.gravity_degree": 50}
    squares = {
        (method, name): []
        for method in ("inertial", "ekf")
        for name in ("position", "velocity", "datum_altitude")
    }
    for sine, longitude, azimuth in stratified_entries(whole, 200):
        place = {
            "latitude_deg": np.degrees(np.arcsin(sine)),
            "longitude_deg": longitude,
            "azimuth_deg": azimuth,
        }
        field = known.gravity_field_of(scenarios.load("phoenix"))
        ground = (
            known.datum_radius(field, known.direction_of(np.arcsin(sine), np.radians(longitude))[None])[0]
            / 1e3
            - 4.0
        )
        moved = {
            "entry": place | {"radius_km": ground + 145.0},
            "site.radius_km": ground,
            "atmosphere.layers": "spherical",
        }
        scenario = scenarios.load("phoenix", EXACT | moved)
        truth, record = truthsim.simulate(scenarios.load(scenario, whole))
        for method in ("inertial", "ekf"):
            score = validation.score(truth, recon.reconstruct(scenario, record, method)).sel(
                time=slice(10.0, None)
            )
            for name in ("position", "velocity", "datum_altitude"):
                squares[method, name].append(float((score[f"{name}_error_over_sigma"] ** 2).mean()))
    ratios = {key: round(float(np.sqrt(np.mean(values))), 2) for key, values in squares.items()}
    print(ratios)
    assert all(0.8 <= ratio <= 1.2 for ratio in ratios.values())
