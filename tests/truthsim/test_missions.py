"""The built-in missions against the real flights."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import scenarios
import truthsim

REAL = [
    ("pathfinder", "peak g", 15.8),
    ("pathfinder", "parachute", 171.0),
    ("pathfinder", "touchdown", 305.0),
    ("phoenix", "peak g", 8.5),
    ("phoenix", "parachute", 228.0),
    ("phoenix", "touchdown", 446.0),
    ("mer", "parachute", 244.0),
    ("msl", "parachute", 259.0),
    ("msl", "parachute km", 12.0),
]


def when(truth, event):
    return float(truth.event_time.sel(event=event))


def entry_of(truth):
    return truth.sel(time=slice(0.0, when(truth, "parachute")))


def sink_rate(truth):
    return -(truth.velocity * truth.position).sum("axis") / truth.radius


@pytest.mark.parametrize(("name", "figure", "real"), REAL)
def test_nominal_flight_is_within_a_tenth_of_the_real_one(nominal, name, figure, real):
    truth, _ = nominal(name)
    ours = {
        "peak g": np.linalg.norm(entry_of(truth).specific_force, axis=1).max() / 9.80665,
        "parachute": when(truth, "parachute"),
        "parachute km": float(entry_of(truth).altitude[-1]) / 1e3,
        "touchdown": when(truth, "touchdown"),
    }[figure]
    print(f"\n{name} {figure}: {ours:.2f} against {real:g}, {100.0 * (ours / real - 1.0):+.1f} %")
    assert ours == pytest.approx(real, rel=0.1)


@pytest.mark.parametrize("name", ["pathfinder", "mer"])
def test_spinning_capsules_keep_two_rpm(nominal, name):
    spin = entry_of(nominal(name)[0]).angular_rate.sel(axis="x").values
    assert spin == pytest.approx(2.0 * 2.0 * np.pi / 60.0)


def test_phoenix_has_lift_from_its_offset_centre_of_mass(nominal):
    pulse = nominal("phoenix")[0].sel(time=slice(100.0, 150.0))
    assert (-3.5 < pulse.alpha.mean() < -1.0, -3.5 < pulse.beta.mean() < -1.0) == (True, True)
    assert float(pulse.beta.mean() / pulse.alpha.mean()) == pytest.approx(0.0036 / 0.0027, rel=0.2)


def test_msl_trims_at_sixteen_degrees_until_it_drops_its_ballast(nominal):
    truth, _ = nominal("msl")
    assert float(truth.alpha.where((truth.mach > 8.0) & (truth.time > 60.0)).mean()) == pytest.approx(
        -16, abs=0.5
    )
    end = entry_of(truth).isel(time=-1)
    assert float(end.alpha_total) < 2.0
    assert float(end.mass) == pytest.approx(3152.5 - 6 * 25.0 - 15.8, abs=1.5)  # the ballast, and ablation


def test_msl_reverses_its_bank_three_times_and_turns_towards_its_low_side(nominal):
    truth = entry_of(nominal("msl")[0]).sel(time=slice(50.0, 150.0))
    up = (truth.position / truth.radius).values
    right_side = Rotation.from_quat(truth.quaternion.values, scalar_first=True).apply([0.0, 1.0, 0.0])
    lowered = -(right_side * up).sum(axis=1)
    assert np.count_nonzero(np.diff(np.sign(lowered))) == 3
    turning = (truth.velocity.differentiate("time").values * np.cross(truth.velocity, up)).sum(axis=1)
    banked = (np.abs(lowered) > 0.5) & (truth.deceleration.values > 20.0)
    assert np.array_equal(np.sign(turning[banked]), np.sign(lowered[banked]))
    assert np.degrees(np.linalg.norm(truth.angular_rate, axis=1)).max() < 21.0


@pytest.mark.parametrize(("name", "speed"), [("phoenix", 2.38), ("msl", 0.75)])
def test_gravity_turn_lands_upright_at_its_final_speed(nominal, name, speed):
    end = nominal(name)[0].isel(time=-1)
    nose = Rotation.from_quat(end.quaternion.values, scalar_first=True).apply([1.0, 0.0, 0.0])
    assert float(end.speed) == pytest.approx(speed, abs=0.05)
    assert nose @ (end.position / end.radius).values < -np.cos(np.radians(1.0))


def test_mer_s_rockets_stop_it_near_fifteen_metres(nominal):
    """Desai gives that aim."""
    truth, _ = nominal("mer")
    cut = truth.sel(time=when(truth, "bridle_cut"))
    assert float(cut.height) == pytest.approx(15.0, abs=5.0)
    assert abs(sink_rate(cut)) < 3.0


@pytest.mark.parametrize(
    ("name", "rates"),
    [
        ("pathfinder", {"imu": 32.0, "radar": 1.0}),
        ("phoenix", {"imu": 200.0}),
        ("mer", {"rover_imu": 8.0, "backshell_imu": 8.0}),
        ("msl", {"imu": 200.0, "meads": 8.0}),
    ],
)
def test_sensors_sample_at_the_mission_s_rates(nominal, name, rates):
    streams = nominal(name)[1].streams
    assert {sensor: 1.0 / np.diff(streams[sensor].time).min() for sensor in rates} == pytest.approx(
        rates, rel=5e-5
    )


def test_pathfinder_uses_three_ranges_and_has_no_gyros(nominal):
    imu = nominal("pathfinder")[1].streams["imu"]
    assert set(imu.data) == {"acceleration", "gain_state"}
    assert set(imu.data["gain_state"][:, 0]) == {0.0, 1.0, 2.0}


@pytest.mark.slow
@pytest.mark.parametrize("name", scenarios.names())
def test_two_hundred_dispersed_flights_reach_the_ground_intact_with_no_nan(name):
    scenario, landings = scenarios.load(name), []
    for seed in range(200):
        truth, record = truthsim.simulate(scenario, seed)
        arrays = [variable.values for variable in truth.data_vars.values()]
        arrays += [values for stream in record.streams.values() for values in stream.data.values()]
        assert all(values.size and np.isfinite(values).all() for values in arrays), seed
        assert list(truth.event.values) == ["entry", *scenario.sequence(), "touchdown"], seed
        assert abs(truth.height[-1]) < 1e-3, seed
        entry = entry_of(truth)
        assert entry.mach[-1] < 2.5, seed
        assert entry.alpha_total.max() < 30.0, seed
        landings.append(float(sink_rate(truth.isel(time=-1))))
    print(f"\n{name}: 200 landings, sinking at {min(landings):.2f} to {max(landings):.2f} m/s")
    assert max(landings) < (20.0 if "bridle_cut" in scenario.segments else 3.0)


def test_the_nominal_msl_flies_the_real_one_s_timeline_load_and_landing_point(nominal):
    """Karlgaard et al. 2014."""
    truth, _ = nominal("msl")
    events = truth.event_time.sel(event=["parachute", "heat_shield", "backshell", "touchdown"])
    np.testing.assert_allclose(events, [259.1, 278.9, 375.9, 431.5], rtol=0, atol=10.0)
    assert np.linalg.norm(truth.specific_force.sel(time=slice(0.0, 200.0)), axis=1).max() == pytest.approx(
        123.4, rel=0.04
    )
    assert np.hypot(truth.latitude[-1] + 4.59, truth.longitude[-1] - 137.44) * np.radians(3391.0) < 15.0


def test_the_nominal_phoenix_flies_at_the_real_one_s_hypersonic_angle(nominal):
    """Dutta has about 2.5 degrees."""
    truth, _ = nominal("phoenix")
    assert 1.8 < float(truth.alpha_total.where((truth.mach > 5.0) & (truth.knudsen < 1e-3)).mean()) < 3.5


def test_the_heat_shield_loses_mass_as_drag_takes_the_energy(nominal):
    """Half of the speed is a quarter of the kinetic energy. The fall adds 2 % to what is taken."""
    truth, _ = nominal("pathfinder")
    half = truth.isel(time=int(np.argmax(truth.speed.values < 0.5 * float(truth.speed.sel(time=0.0)))))
    assert float(truth.mass.sel(time=0.0) - half.mass) == pytest.approx(0.75 * 1.8, rel=0.1)
