import numpy as np
import pytest
from scipy.integrate import cumulative_simpson
from scipy.spatial.transform import Rotation

import scenarios
import truthsim

RATE, HZ, DAMPING = 400.0, 2.5, 0.03
MODE = {"segments.parachute.canopy": {"wrist_rate_deg_s": RATE, "wrist_hz": HZ, "wrist_damping": DAMPING}}
ARM = [-0.6, 0.3, 0.55]
FAST = {"kind": "imu", "rate_hz": 1000.0, "accelerometer": {"position_m": ARM}, "gyro": {}}
SENSORS = {
    "sensors.rates": FAST,
    "sensors.sums": FAST | {"rate_hz": 20.0, "output": "increment"},
    "sensors.clipped": {"kind": "imu", "rate_hz": 100.0, "gyro": {"range_deg_s": 200.0}},
}


@pytest.fixture(scope="module")
def base():
    """Phoenix, whose canopy is cut away while the capsule still rocks."""
    cut = {"segments.cut": {"after": "parachute", "start_delay_s": 6.0, "release_canopy": True}}
    cut["segments.parachute.canopy.wrist_rate_deg_s"] = 0.0
    return scenarios.load("phoenix", {"sensors": False, "simulation.output_hz": 200.0} | cut)


@pytest.fixture(scope="module")
def rocking(base):
    return truthsim.simulate(scenarios.load(base, MODE | SENSORS), seed=2)


def when(truth, event):
    return float(truth.event_time.sel(event=event))


def attitude(truth):
    return Rotation.from_quat(truth.quaternion.values, scalar_first=True)


def test_capsule_rocks_as_a_damped_oscillator_about_a_pendulum_whose_path_is_unchanged(base, rocking):
    calm, canopy = truthsim.simulate(base, seed=2)[0], base.segments["parachute"].canopy
    span = slice(when(calm, "parachute") - 1.0, when(calm, "cut"))
    truth, calm = rocking[0].sel(time=span), calm.sel(time=span)
    assert np.abs(truth.position - calm.position).max() < 1e-9
    since = truth.time.values - when(truth, "parachute") - canopy.delay_s - canopy.inflation_s
    frequency, free = 2.0 * np.pi * HZ, since > 0.5 / HZ
    decay = np.exp(-DAMPING * frequency / np.sqrt(1.0 - DAMPING**2) * (since - 0.5 / HZ))
    angle = RATE / frequency * decay * np.sin(frequency * since)
    expected = np.outer(angle, truth.drawn_vehicle_parachute_wrist_axis)
    found = (attitude(calm).inv() * attitude(truth)).as_rotvec(degrees=True)
    assert found[free] == pytest.approx(expected[free], abs=1e-3)
    assert np.abs(found[since <= 0.0]).max() < 1e-9
    assert np.linalg.norm(found, axis=1).max() > 20.0


def test_strapdown_integration_of_perfect_sensors_gives_the_truth_through_the_release(base, rocking):
    """Planet-fixed velocity of the accelerometers' own point, from the gyros and accelerometers alone."""
    truth, stream = rocking[0], rocking[1].streams["rates"]
    start = np.floor(when(truth, "parachute")) - 1.0
    used = (stream.time > start - 1e-6) & (stream.time < start + 10.0 + 1e-6)
    rate, force = stream.data["angular_rate"][used], stream.data["acceleration"][used]
    truth = truth.sel(time=stream.time[used][::5], method="nearest")
    spin = np.array([0.0, 0.0, base.planet.rotation_rad_s])

    steps = 0.0005 * (rate[:-1] + rate[1:]) + 1e-6 / 12.0 * np.cross(rate[:-1], rate[1:])
    inertial = [attitude(truth)[0]]
    for step in Rotation.from_rotvec(steps):
        inertial.append(inertial[-1] * step)
    found = Rotation.from_rotvec(-np.outer(stream.time[used] - start, spin)) * Rotation.concatenate(inertial)
    assert (found[::5].inv() * attitude(truth)).magnitude().max() < 1e-4

    position, radius = truth.position.values, truth.radius.values[:, None]
    shape = np.array([1.0, 1.0, 3.0]) - 5.0 * (position[:, 2:] / radius) ** 2
    gravity = (
        -base.planet.gm_m3_s2
        * position
        / radius**3
        * (1 + 1.5 * base.planet.j2 * (3396e3 / radius) ** 2 * shape)
    )
    velocity = truth.velocity.values + attitude(truth).apply(np.cross(truth.angular_rate.values, ARM))
    unsensed = gravity - np.cross(spin, 2.0 * truth.velocity.values + np.cross(spin, position))
    gained = cumulative_simpson(found.apply(force), dx=0.001, axis=0)[4::5]
    gained += cumulative_simpson(unsensed, dx=0.005, axis=0)
    assert np.abs(velocity[0] + gained - velocity[1:]).max() < 0.02  # of 300 m/s, with two jumps in the force


def test_increments_are_the_integrals_of_the_rocking_rates(rocking):
    truth, (fast, slow) = rocking[0], (rocking[1].streams[name] for name in ("rates", "sums"))
    start = np.ceil(when(truth, "parachute"))
    fine = (fast.time > start - 1e-6) & (fast.time < start + 4.0 + 1e-6)
    coarse = (slow.time > start + 1e-6) & (slow.time < start + 4.0 + 1e-6)
    for rate, increment, tolerance in (
        ("angular_rate", "delta_angle", 1e-5),
        ("acceleration", "delta_velocity", 1e-4),
    ):
        total = cumulative_simpson(fast.data[rate][fine], dx=0.001, axis=0)[49::50]
        assert np.cumsum(slow.data[increment][coarse], axis=0) == pytest.approx(total, abs=tolerance)


def test_mode_reaches_its_stated_rate_and_clips_a_gyro(rocking):
    truth, record = rocking
    assert np.degrees(np.linalg.norm(truth.angular_rate, axis=1).max()) == pytest.approx(RATE, rel=0.1)
    clipped = np.isclose(np.degrees(np.abs(record.streams["clipped"].data["angular_rate"])), 200.0)
    assert clipped.any(axis=1).sum() > 10


def test_step_that_is_too_long_for_the_mode_is_refused(base):
    with pytest.raises(scenarios.InputError, match=r"wrist_hz.*simulation\.step_s to 0\.02"):
        scenarios.load(base, MODE | {"simulation.step_s": 0.05})
