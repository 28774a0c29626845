"""The capsule and its canopy, against linear theory."""

import math

import numpy as np
import pytest

import truthsim
from scenarios.models.aero.table import AXIAL, MOMENT, NORMAL, coefficient, load_table
from truthsim.common.draws import Draws
from truthsim.environment.world import Flow
from truthsim.vehicle.aerodynamics import canopy_loads, capsule_loads
from truthsim.vehicle.stage import Parachute, entry_stage, true_table

AREA, DIAMETER, INERTIA, MASS = 5.526, 2.65, 240.0, 585.3
DRAG, NORMAL_SLOPE, MOMENT_SLOPE, DAMPING, DEPTH = 1.5, 0.2, -0.16, -0.3, 0.7
STIFFNESS = -MOMENT_SLOPE - NORMAL_SLOPE * DEPTH / DIAMETER  # -dC_m/dalpha about the centre of mass
STILL = Draws(0, active=False)


@pytest.fixture(scope="module")
def linear(bare, tmp_path_factory):
    """The capsule with coefficients that are linear in the angle of attack."""
    path = tmp_path_factory.mktemp("aero") / "linear.csv"
    header = "mach,alpha_total [rad],axial_coefficient,normal_coefficient,moment_coefficient,"
    rows = [
        f"{m},{a},{DRAG},{NORMAL_SLOPE * a},{MOMENT_SLOPE * a},{DAMPING}" for m in (0, 50) for a in (0, 1)
    ]
    path.write_text("\n".join([header + "damping_coefficient", *rows]))
    table = {"aerodynamics.table": path, "aerodynamics.rarefied_bridge": False}
    return lambda overrides=(): bare(table | dict(overrides))


def flow(velocity, density=0.01):
    pressure = 0.5 * density * float(np.dot(velocity, velocity))
    return Flow(tuple(velocity), (0.0, 0.0, 0.0), density, 300.0, 200.0, pressure, 5.0, 1e-5, 0.0, 0.0)


@pytest.mark.parametrize("clock", np.radians([0.0, 90.0, 200.0]))
def test_moment_turns_the_nose_into_the_wind_from_any_side(linear, clock):
    stage, side = entry_stage(linear(), STILL, STILL), np.array([0.0, math.sin(clock), math.cos(clock)])
    air = flow(1000.0 * (np.array([math.cos(0.1), 0.0, 0.0]) + math.sin(0.1) * side))
    force, moment = capsule_loads(stage.body, stage.aero, air, (0.0, 0.0, 0.0))
    load = air.dynamic_pressure * AREA
    assert force == pytest.approx(-load * (np.array([DRAG, 0.0, 0.0]) + NORMAL_SLOPE * 0.1 * side), abs=1e-6)
    assert moment == pytest.approx(load * DIAMETER * STIFFNESS * 0.1 * np.cross([1, 0, 0], side), abs=1e-6)


def test_damping_opposes_pitch_and_yaw_rates_and_leaves_spin_alone(linear):
    stage, air = entry_stage(linear(), STILL, STILL), flow([1000.0, 0.0, 0.0])
    _, moment = capsule_loads(stage.body, stage.aero, air, (0.5, 0.2, -0.1))
    per_rate = air.dynamic_pressure * AREA * DIAMETER * DAMPING * DIAMETER / (2.0 * 1000.0)
    assert moment == pytest.approx(per_rate * np.array([0.0, 0.2, -0.1]))


def test_capsule_pitches_at_the_frequency_of_linear_theory(linear):
    truth = truthsim.simulate(linear({"entry.spin_rpm": 0.0}))[0].sel(time=slice(60.0, 140.0))
    frequency = np.sqrt(truth.dynamic_pressure * AREA * DIAMETER * STIFFNESS / INERTIA)
    crossings = np.count_nonzero(np.diff(np.sign(truth.alpha)))
    assert crossings == pytest.approx(float(frequency.integrate("time")) / math.pi, abs=1.5)


def test_offset_centre_of_mass_trims_the_capsule_and_lifts_it(linear):
    def peak(offset):
        moved = {"vehicle.centre_of_mass_m": [-DEPTH, 0.0, offset], "entry.spin_rpm": 0.0}
        return truthsim.simulate(linear(moved))[0].sel(time=slice(80.0, 120.0))

    lifting = peak(-0.02)
    assert np.radians(lifting.alpha).mean() == pytest.approx(-DRAG * 0.02 / DIAMETER / STIFFNESS, rel=0.02)
    assert lifting.altitude[-1] > peak(0.0).altitude[-1] + 1000.0


def test_segment_flies_with_its_own_area_and_table(bare, linear):
    table = linear().aerodynamics.table
    shed = {"start_time_s": 100.0, "table": table, "reference_area_m2": 3.0, "mass_drop_kg": 85.3}
    truth = truthsim.simulate(bare({"segments.shed": shed}))[0].sel(time=slice(100.1, 120.0))
    assert truth.deceleration.values == pytest.approx(truth.dynamic_pressure.values * 3.0 * DRAG / 500.0)


@pytest.mark.parametrize(("time", "share"), [(9.0, 0.0), (10.25, 0.125), (10.5, 1.0), (99.0, 1.0)])
def test_canopy_drag_grows_as_a_power_of_time(time, share):
    canopy, air = Parachute(drag_area=50.0, opens=10.0, inflation=0.5, exponent=3.0), flow([300.0, 0.0, 0.0])
    force, _ = canopy_loads(canopy, time, air, (1.0, 0.0, 0.0, 0.0), (0.0, 0.0, 0.0))
    assert force == pytest.approx((-50.0 * air.dynamic_pressure * share, 0.0, 0.0))


def hanging(bare, swing_deg):
    """The last minute of a long descent under a canopy that opens while the capsule is still swinging."""
    canopy = {"diameter_m": 20.0, "drag_coefficient": 0.6, "inflation_s": 0.5, "swing_deg": swing_deg}
    segment = {"start_mach": 1.8, "drag_coefficient": 1.1, "canopy": canopy}
    truth, _ = truthsim.simulate(bare({"segments.parachute": segment, "entry.spin_rpm": 0.0}))
    return truth.sel(time=slice(float(truth.time[-1]) - 60.0, None))


def test_canopy_and_body_together_set_the_terminal_speed(bare):
    end = hanging(bare, 0.0).isel(time=-1)
    drag_area, gravity = 0.6 * math.pi * 10.0**2 + 1.1 * AREA, 3.72
    terminal = math.sqrt(2.0 * MASS * gravity / (float(end.density) * drag_area))
    assert float(end.speed) == pytest.approx(terminal, rel=0.015)
    assert float(end.alpha_total) < 0.01


@pytest.mark.parametrize("swing_deg", [3.0, 8.0])
def test_canopy_swings_as_a_pendulum_at_the_stated_rms_angle(bare, swing_deg):
    truth = hanging(bare, swing_deg)
    assert np.sqrt((truth.alpha_total**2).mean()) == pytest.approx(swing_deg, rel=0.1)
    canopy_weight = MASS * 3.72 / (1.0 + 1.1 * AREA / (0.6 * math.pi * 10.0**2))
    frequency = math.sqrt(canopy_weight * 0.4 * 25.0 / (INERTIA + 30.0 * 25.0**2))
    assert np.count_nonzero(np.diff(np.sign(truth.alpha))) == pytest.approx(60.0 * frequency / math.pi, abs=2)


@pytest.fixture(scope="module")
def table_errors(bare):
    """ln(true / tabulated), by seed and Mach number, of C_A, C_N and C_m about the centre of mass."""
    scenario, mach = bare(), np.array([2.0, 2.0 * math.exp(0.7), 20.0])

    def read(table, knudsen):
        axial, normal, nose = (coefficient(table, c, mach, knudsen, 0.05) for c in (AXIAL, NORMAL, MOMENT))
        return np.array([axial, normal, nose + normal * DEPTH / DIAMETER])

    tabulated = {knudsen: read(load_table(scenario.aerodynamics), knudsen) for knudsen in (1e-4, 10.0)}
    errors = []
    for seed in range(300):
        table = true_table(scenario, scenario.aerodynamics, Draws(seed))
        errors.append([np.log(read(table, knudsen) / values) for knudsen, values in tabulated.items()])
    return np.moveaxis(errors, 0, 2)


def test_true_coefficients_scatter_about_the_table_by_the_stated_sigmas(table_errors, assert_normal):
    (axial, normal, moment), (rarefied_axial, _, rarefied_moment) = table_errors
    assert_normal(axial[:, 0], math.hypot(0.01, 0.033))
    assert_normal(axial[:, 2], math.hypot(0.01, 0.01))
    assert_normal(rarefied_axial[:, 2], math.hypot(0.01, 0.01, 0.03))
    assert_normal(normal[:, 2], 0.1)
    assert_normal(moment[:, 2], 0.07)
    assert_normal(rarefied_moment[:, 2], 0.07)


def test_coefficient_errors_are_smooth_in_mach_number(table_errors):
    correlation = np.corrcoef(table_errors[0, 1].T)[0]
    assert correlation[1] == pytest.approx(math.exp(-0.5), abs=0.15)
    assert correlation[2] == pytest.approx(0.0, abs=0.23)


def test_canopy_drag_follows_its_factor_in_mach_number():
    air = flow([300.0, 0.0, 0.0])._replace(mach=1.5)
    canopy = Parachute(drag_area=50.0, by_mach=np.array([[1.0, 2.0], [0.8, 1.0]]))
    force, _ = canopy_loads(canopy, 9.0, air, (1.0, 0.0, 0.0, 0.0), (0.0, 0.0, 0.0))
    assert force[0] == pytest.approx(-0.9 * 50.0 * air.dynamic_pressure)
