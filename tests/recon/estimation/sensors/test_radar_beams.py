from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import recon
from recon.estimation.sensors.common.terrain import principal_modes
from scenarios import InputError

# 20 degrees off the axis, on an arm that makes the swing count
ONE_BEAM = {
    "sensors.radar": {"beams": [[0.94, 0.0, 0.342]], "position_m": [0.3, 0.0, 1.0], "rate_noise_m_s": 0.02}
}


def radar_squares(estimate):
    own = estimate.channel_sensor.values[estimate.reading_channel.values] == "radar"
    return (estimate.innovation / estimate.innovation_sigma).values[own] ** 2


@pytest.mark.parametrize(
    ("mission", "overrides", "channels"), [("msl_beams", {}, 12), ("phoenix", ONE_BEAM, 2)]
)
def test_the_beams_are_predicted_to_their_noise(flight, mission, overrides, channels):
    case = flight(mission, overrides)
    estimate = case.estimate("ekf")
    assert np.count_nonzero(estimate.channel_sensor == "radar") == channels
    squares = radar_squares(estimate)
    scatter = 4.0 * np.sqrt(2.0 / len(squares))
    # Six beams sweep more hills than the state has modes for, and the bound on the rest is conservative.
    assert (0.5 if channels > 2 else 1.0 - scatter) < squares.mean() < 1.0 + scatter
    truth, estimate = case.paired("ekf", high=2.0, descent=True)
    assert float((abs(estimate.radius - truth.radius) / estimate.radius_sigma).max()) < 4.0


def test_several_beams_find_the_horizontal_velocity_and_the_antenna_s_scale_factor(flight):
    sigmas = {}
    for name in ("msl", "msl_beams"):
        estimate = flight(name).paired("ekf", 1.0, 2.0, descent=True)[1]
        sigmas[name] = float(np.linalg.norm(estimate.velocity_sigma, axis=1).mean())
    assert sigmas["msl_beams"] < 0.5 * sigmas["msl"]
    scale = estimate.sel(parameter="radar scale")
    assert scale.parameter_value_sigma < 0.5 * scale.parameter_prior_sigma


def test_a_record_with_other_beams_than_its_data_sheet_is_refused(flight):
    case = replace(flight("msl_beams"), scenario=flight("msl").scenario)
    with pytest.raises(InputError, match=r"has 6 beams, and its data sheet has none.*sensors\.radar\.beams"):
        case.estimate("ekf")


def test_beams_are_left_out_of_a_flight_that_has_no_attitude(flight):
    case = flight("pathfinder", {"sensors.radar.beams": [[1.0, 0.0, 0.0]]})
    with pytest.warns(recon.ReconstructionWarning, match="'radar' is not used: its beams"):
        estimate = recon.reconstruct(case.scenario, case.record, method="ekf")
    assert "radar" not in estimate.channel_sensor


@pytest.mark.parametrize(("extent", "exact"), [(2.0, True), (30.0, False)])
def test_the_terrain_s_modes_and_their_noise_cover_its_covariance(extent, exact):
    points = np.random.default_rng(0).uniform(0.0, extent, (300, 2))
    modes, rest = principal_modes(points, 1e-6)
    excess = modes @ modes.T + np.diag(rest) - (1.0 + cdist(points, points, "sqeuclidean") / 16.0) ** -8.0
    assert np.linalg.eigvalsh(excess).min() > -1e-5
    assert (np.abs(excess).max() < 1e-5) == exact
