import math
from functools import partial

import numpy as np
import pytest

import scenarios
from truthsim.sensors.pressure_ports import first_order_lag
from truthsim.trajectory.conditions import conditions

PORTS = np.array(scenarios.load("msl").sensors["meads"].ports_m)
MEADS = {"kind": "pressure_ports", "rate_hz": 8.0, "ports_m": PORTS.tolist()}


def pressures(read, seed=0):
    return read(seed).data["port_pressure"]


@pytest.fixture(scope="module")
def meads(mission_flight, reader):
    return lambda **sheet: reader(*mission_flight("msl"), MEADS | sheet)


@pytest.fixture(scope="module")
def brief(bare, flown, reader):
    """Two seconds in dense air, with a pyrotechnic event after the first."""
    low = {"entry.radius_km": 3420.0, "simulation.max_duration_s": 2.0, "simulation.start_s": -0.5}
    scenario = bare(low | {"segments.bang": {"start_time_s": 1.01, "shock": 2.0}})
    flight = flown(scenario)
    return lambda **sheet: reader(scenario, flight, MEADS | sheet)


def test_ports_read_modified_newtonian_pressure(meads, mission_flight):
    stream = meads()()
    air = conditions(mission_flight("msl")[1], mission_flight("msl")[1].at(stream.time)[0])
    fast, gamma = (air.mach > 3.0) & (air.dynamic_pressure > 100.0), 1.335
    squared = air.mach[fast] ** 2
    pitot = ((gamma + 1) ** 2 * squared / (4 * gamma * squared - 2 * (gamma - 1))) ** (gamma / (gamma - 1))
    pitot *= (1 - gamma + 2 * gamma * squared) / (gamma + 1)
    direction = air.air_velocity[fast] / np.linalg.norm(air.air_velocity[fast], axis=1)[:, None]
    for port, place in enumerate(PORTS):
        outward = place / max(4.52 / 4.0, np.linalg.norm(place) / math.sin(math.radians(20.0)))
        facing = direction @ [math.sqrt(1.0 - outward @ outward), *outward]
        stagnation = (pitot - 1.0) / (
            0.5 * gamma * squared
        )  # the table's gamma is constant, and the air's is not
        expected = air.pressure[fast] + air.dynamic_pressure[fast] * stagnation * facing**2
        assert stream.data["port_pressure"][fast, port] == pytest.approx(expected, rel=1e-3)


def test_first_two_ports_are_at_the_stagnation_point_and_the_fifth_is_leeward(meads):
    """As Karlgaard describes them."""
    peak = pressures(meads()).max(axis=0)
    assert len(peak) == 7
    assert set(np.argsort(peak)[-3:]) == {0, 1, 2}
    assert np.argmin(peak) == 4
    assert peak[5] == pytest.approx(peak[6], rel=0.01)


def test_ports_read_until_the_mortar(meads, mission_flight):
    assert 0.0 <= mission_flight("msl")[1].events["parachute"] - meads()().time[-1] < 0.125


def test_mortar_before_the_first_sample_leaves_an_empty_stream(bare, flown, reader):
    canopy = {"diameter_m": 10.0, "drag_coefficient": 0.5, "inflation_s": 1.0}
    scenario = bare(
        {"segments.early": {"start_time_s": 0.0, "canopy": canopy}, "simulation.max_duration_s": 1}
    )
    assert pressures(reader(scenario, flown(scenario), MEADS | {"phase_s": 0.02})).shape == (0, 7)


def test_user_s_table_replaces_the_newtonian_one(meads, mission_flight, tmp_path):
    rows = [f"10,0,{clock},{radius},{1.5 - 0.2 * radius}" for clock in (0, 180) for radius in (0, 2)]
    path = tmp_path / "cfd.csv"
    path.write_text("\n".join(["mach,alpha_total [deg],clock [deg],radius [m],pressure_coefficient", *rows]))
    stream, flight = meads(table=str(path))(), mission_flight("msl")[1]
    air = conditions(flight, flight.at(stream.time)[0])
    expected = air.pressure[:, None] + np.outer(air.dynamic_pressure, 1.5 - 0.2 * np.hypot(*PORTS.T))
    assert np.abs(stream.data["port_pressure"] - expected).max() < 0.1


def test_tube_follows_a_ramp_as_a_first_order_lag():
    time = np.arange(200) * 0.01
    expected = 5.0 + time - 0.3 * (1.0 - np.exp(-time / 0.3))
    assert first_order_lag(5.0 + time, 0.01, 0.3) == pytest.approx(expected, abs=1e-12)


def test_lag_makes_every_port_late_and_skew_makes_each_later_port_early(meads):
    true = meads()()
    rising, clean = (true.time > 55.0) & (true.time < 65.0), true.data["port_pressure"]
    slope = np.gradient(clean, 0.125, axis=0)[rising].sum(axis=0)
    for sheet, lead in (({"lag_s": 0.02}, np.full(7, -0.02)), ({"skew_s": 0.004}, 0.004 * np.arange(7))):
        change = (pressures(meads(**sheet)) - clean)[rising].sum(axis=0)
        assert change / slope == pytest.approx(lead, abs=3e-4)


@pytest.mark.parametrize(
    ("key", "sigma", "shape"),
    [
        ("bias_pa", 10.0, lambda time, pressure: np.ones_like(pressure)),
        ("scale_factor", 1e-3, lambda time, pressure: pressure),
        ("nonlinearity_per_pa", 2e-8, lambda time, pressure: pressure**2),
        ("thermal_drift_pa_s", 0.003, lambda time, pressure: np.maximum(time, 0.0)[:, None]),
        ("spike_pa", 150.0, lambda time, pressure: 2.0 * (time == 1.125)[:, None]),
    ],
)
def test_each_port_s_error_has_its_shape_and_sigma(brief, assert_normal, key, sigma, shape):
    true, read = brief()(), brief(**{key: sigma})
    clean = true.data["port_pressure"]
    pattern = shape(true.time, clean)
    errors = np.array([pressures(read, seed) - clean for seed in range(60)])
    sizes = (errors * pattern).sum(axis=1) / (pattern**2).sum(axis=0)
    assert np.abs(errors - sizes[:, None] * pattern).max() < 1e-8
    assert_normal(sizes, sigma)
    assert np.ptp(sizes, axis=1).min() > 0.0


def test_the_common_gain_is_one_draw_for_all_ports(brief, assert_normal):
    clean, read = pressures(brief()), brief(common_scale_factor=0.01)
    gains = np.array([pressures(read, seed) / clean - 1.0 for seed in range(200)])
    assert np.ptp(gains, axis=(1, 2)).max() < 1e-12
    assert_normal(gains[:, 0, 0], 0.01)


def test_the_skews_error_shifts_each_port_in_proportion_to_its_number(brief, assert_normal):
    between = partial(brief, phase_s=0.0025)  # the simulator's own steps, where pressure is linear in time
    clean, read = pressures(between()), between(skew_sigma_s=1e-4)
    per_second = (pressures(between(skew_s=1e-4)) - clean)[4:-1] / 1e-4
    errors = np.array([(pressures(read, seed) - clean)[4:-1] for seed in range(200)])
    skews = np.sum(errors * per_second, axis=(1, 2)) / np.sum(per_second**2)
    assert np.std(errors - skews[:, None, None] * per_second) < 0.01 * np.std(errors)
    assert_normal(skews, 1e-4)


def test_the_tables_error_has_its_sigma_and_its_correlations_in_place_and_mach(meads, mission_flight):
    true, flight = meads()(), mission_flight("msl")[1]
    air = conditions(flight, flight.at(true.time)[0])
    rows = [np.flatnonzero(air.mach > mach)[-1] for mach in (12.0, 4.0)]
    clean, read = true.data["port_pressure"][rows], meads(table_error=0.02, table_error_log_mach=1.0)
    errors = [
        (pressures(read, seed)[rows] - clean) / (clean - air.pressure[rows, None]) for seed in range(80)
    ]
    errors = np.array(errors) / 0.02
    in_mach = np.exp(-0.5 * np.log(3.0) ** 2)
    assert np.mean(errors**2) == pytest.approx(1.0, abs=0.2)
    assert np.mean((errors[:, 0] - errors[:, 1]) ** 2) == pytest.approx(2.0 * (1.0 - in_mach), rel=0.25)
    in_place = np.exp(-0.5 * (0.3 / 0.5) ** 2)  # ports 4 and 5
    assert np.mean((errors[..., 3] - errors[..., 4]) ** 2) == pytest.approx(2.0 * (1.0 - in_place), rel=0.35)


def test_noise_has_its_sigma(meads, assert_normal):
    assert_normal(pressures(meads(noise_pa=2.0)) - pressures(meads()), 2.0)


def test_converter_rounds_to_its_step_and_saturates(meads):
    clean, reading = pressures(meads()), pressures(meads(range_pa=16384.0, bits=12))
    assert clean.max() > 20e3
    assert not (reading % 4.0).any()
    assert np.abs(reading - np.minimum(clean, 16384.0)).max() <= 2.0
