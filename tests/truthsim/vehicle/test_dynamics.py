import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

import truthsim
from truthsim.common.state import ATTITUDE, POSITION, RATE, VELOCITY, three
from truthsim.common.vectors import rotate, unrotate
from truthsim.environment.gravity import geopotential, gravitation, gravity_field_of

seeded = settings(derandomize=True, deadline=None, max_examples=30)
INERTIA = np.array([330.0, 260.0, 200.0])


def drift(values):
    """The greatest change from the first value, relative to it."""
    values = np.reshape(values, (len(values), -1))
    return np.linalg.norm(values - values[0], axis=1).max() / np.linalg.norm(values[0])


def test_orbit_keeps_its_energy_and_polar_angular_momentum(orbiter, flown):
    scenario = orbiter(7200.0, {"simulation.step_s": 0.1, "entry.azimuth_deg": 30.0})
    states, planet = flown(scenario).nodes.state, scenario.planet
    position, velocity = states[:, three(POSITION)], states[:, three(VELOCITY)]
    radius = np.linalg.norm(position, axis=1)
    legendre = (3.0 * (position[:, 2] / radius) ** 2 - 1.0) / 2.0
    bulge = planet.j2 * (1e3 * planet.reference_radius_km / radius) ** 2 * legendre
    energy = 0.5 * (velocity**2).sum(axis=1) - planet.gm_m3_s2 / radius * (1.0 - bulge)
    momentum = np.cross(position, velocity)
    print(f"\norbit: energy {drift(energy):.1g}, polar angular momentum {drift(momentum[:, 2]):.1g}")
    assert drift(energy) < 1e-11
    assert drift(momentum[:, 2]) < 1e-11
    assert drift(momentum) > 1e-3  # the bulge turns the orbit's plane


@seeded
@given(st.tuples(st.floats(0.1, 0.8), st.floats(-0.8, 0.8), st.floats(-0.8, 0.8)))
def test_tumbling_body_keeps_its_energy_and_angular_momentum(orbiter, flown, rate):
    states = flown(orbiter(60.0, {"vehicle.inertia_kg_m2": INERTIA}), rate=rate).nodes.state
    rates = states[:, three(RATE)]
    inertial_from_body = Rotation.from_quat(states[:, ATTITUDE : ATTITUDE + 4], scalar_first=True)
    assert drift(inertial_from_body.apply(INERTIA * rates)) < 1e-8
    assert drift(rates**2 @ INERTIA) < 1e-8


def test_pathfinder_in_a_vacuum_strikes_the_ground_where_withers_found(bare):
    """Withers prints 16.9 N, 323.6 E. The further digits are from an independent integration."""
    entry = {
        "frame": "planet",
        "radius_km": 3597.2,
        "latitude_deg": 23.0,
        "longitude_deg": 343.67,
        "speed_m_s": 7444.7,
        "flight_path_deg": -16.85,
        "azimuth_deg": 255.41,
    }
    impact = truthsim.simulate(bare({"entry": entry, "atmosphere.density_scale": 0.0}))[0].isel(time=-1)
    print(f"\nvacuum impact: {float(impact.latitude):.4f} N, {float(impact.longitude):.4f} E")
    assert float(impact.radius) == pytest.approx(3389715.0, abs=1e-3)
    assert float(impact.latitude) == pytest.approx(16.864, abs=1e-3)
    assert float(impact.longitude) == pytest.approx(323.614, abs=1e-3)


@seeded
@given(st.floats(3.3e6, 4e6), st.floats(-1.5, 1.5), st.floats(0.0, 6.3))
def test_gravity_and_centrifugal_force_are_the_slope_of_the_geopotential(bare, radius, latitude, longitude):
    planet = gravity_field_of(bare().planet)
    point = Rotation.from_euler("ZY", [longitude, -latitude]).apply([radius, 0.0, 0.0])

    def potential(at):
        return geopotential(planet, np.linalg.norm(at), at[2] / np.linalg.norm(at))

    slope = [(potential(point + step) - potential(point - step)) / 20.0 for step in 10.0 * np.eye(3)]
    felt = gravitation(planet, tuple(point)) + planet.rotation**2 * point * [1.0, 1.0, 0.0]
    assert felt == pytest.approx(-np.array(slope), abs=1e-8)


@seeded
@given(st.tuples(st.floats(0.1, 2.0), *[st.floats(-2.0, 2.0)] * 3), st.tuples(*[st.floats(-9.0, 9.0)] * 3))
def test_quaternion_of_any_length_turns_a_vector_as_scipy_does(quaternion, vector):
    rotation = Rotation.from_quat(quaternion, scalar_first=True)
    assert rotate(quaternion, vector) == pytest.approx(rotation.apply(vector), abs=1e-12)
    assert unrotate(quaternion, vector) == pytest.approx(rotation.inv().apply(vector), abs=1e-12)
