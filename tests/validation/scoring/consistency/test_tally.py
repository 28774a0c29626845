import numpy as np
import pytest
import xarray as xr
from scipy.spatial.transform import Rotation

import scenarios
import truthsim
from validation.scoring.case import reconstruct_quietly
from validation.scoring.consistency.tally import innovation_entries, tally


@pytest.fixture(scope="module")
def pair():
    scenario = scenarios.load("mer")
    truth, record = truthsim.simulate(scenario, 1)
    estimate = reconstruct_quietly(scenario, record, method="ekf")
    common = np.intersect1d(truth.time, estimate.time)
    return truth.sel(time=common), estimate.sel(time=common)


def means(entries):
    return {entry[:3]: entry.mean for entry in entries}


def test_an_error_of_known_size_is_found_in_its_block_and_no_other(pair):
    truth, estimate = pair
    root = np.linalg.cholesky(estimate.navigation_covariance.values[:, 3:6, 3:6])
    exact = estimate.assign(position=truth.position, quaternion=truth.quaternion)
    found = means(tally(truth, exact.assign(velocity=truth.velocity + root @ [1.0, -2.0, 2.0])))
    assert found["NEES", "velocity", "all"] == pytest.approx(3.0)
    assert found["NEES", "navigation", "all"] > 1.0
    assert found["NEES", "position", "all"] == found["NEES", "landing", "all"] == 0.0
    assert found["NEES", "attitude", "all"] == pytest.approx(0.0, abs=1e-12)


def test_the_attitude_s_error_counts_in_radians_about_the_planet_s_axes(pair):
    truth, estimate = pair
    turn = np.linalg.cholesky(estimate.navigation_covariance.values[:, 6:, 6:]) @ [3.0, 0.0, 0.0]
    turned = Rotation.from_rotvec(turn) * Rotation.from_quat(truth.quaternion.values, scalar_first=True)
    estimate = estimate.assign(quaternion=estimate.quaternion.copy(data=turned.as_quat(scalar_first=True)))
    assert means(tally(truth, estimate))["NEES", "attitude", "all"] == pytest.approx(3.0)


def test_an_error_in_one_phase_or_band_shows_there_alone(pair):
    truth, estimate = pair
    burn = truth.event_time.sel(event=["rockets", "bridle_cut"]).values
    burning, high = (truth.time > burn[0]) & (truth.time <= burn[1]), truth.altitude // 20e3 == 3
    estimate = estimate.assign(
        speed=truth.speed + 2.5 * estimate.speed_sigma * burning,
        density=truth.density - 1.5 * estimate.density_sigma * high,
    )
    found = means(tally(truth, estimate))
    ratios = {key[1:]: mean for key, mean in found.items() if key[0] == "error/sigma" and key[2] != "all"}
    wrong = {key: mean for key, mean in ratios.items() if key[0] in ("speed", "density") and mean}
    assert 0.0 < wrong.pop(("speed", "near a standstill")) < 6.25  # the burn is a part of that span
    assert wrong == pytest.approx({("speed", "rockets"): 6.25, ("density", "60 to 80 km"): 2.25})
    assert sum(key[0] == "density" for key in ratios) == 5
    flying = int((truth.time > 0.0).sum())
    assert found["within 2 sigma", "speed", "all"] == pytest.approx(1.0 - int(burning.sum()) / flying)
    assert found["within 3 sigma", "speed", "all"] == 1.0


def test_each_channel_s_innovations_are_correlated_with_their_own_alone():
    steady, alternating = np.ones(50), (-1.0) ** np.arange(50)
    estimate = xr.Dataset(
        {
            "innovation": ("reading", 2.0 * np.column_stack([steady, alternating, 3.0 * steady]).ravel()),
            "innovation_sigma": ("reading", np.full(150, 2.0)),
            "reading_channel": ("reading", np.tile([0, 1, 2], 50)),
            "channel_sensor": ("channel", ["a", "b", "a"]),
        }
    )
    found = {key[:2]: mean for key, mean in means(innovation_entries(estimate)).items()}
    expected = {
        ("NIS", "all"): 11 / 3,
        ("NIS", "a"): 5,
        ("NIS", "b"): 1,
        ("whiteness", "a"): 1,
        ("whiteness", "b"): -1,
    }
    assert found == pytest.approx(expected)
