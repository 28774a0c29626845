"""Flights over a terrain map."""

import numpy as np
import pytest

import recon
import scenarios
import truthsim
import validation
from scenarios import InputError
from validation.scoring.health import worst_over_sigma

SITE = 68.22, 234.25
SMOOTH = {"terrain": {"slope_deg": 0.05, "elevation_sigma_m": 1.0, "roughness_m": 0.1}, "sensors.fix": False}


def hills(north, east):
    return 3376340.0 + 150.0 * np.sin(north / 900.0) + 150.0 * np.cos(east / 700.0 + north / 2500.0)


def test_the_truth_lands_on_a_map_of_heights_above_its_datum(tmp_path, write_map):
    path = write_map(tmp_path / "map.nc", *SITE, lambda north, east: -3000.0 + 0.02 * north, step=2000.0)
    truth, _ = truthsim.simulate(
        scenarios.load("phoenix", {"terrain.map": path, "simulation.disperse": [], "sensors": False})
    )
    landed = truth.isel(time=-1)
    expected = -3000.0 + 0.02 * 3390e3 * np.radians(float(landed.latitude) - SITE[0])
    assert float(landed.datum_altitude) == pytest.approx(expected, abs=0.1)


@pytest.mark.parametrize("beams", [[], [[1.0, 0.0, 0.0], [0.9397, 0.342, 0.0], [0.9397, 0.0, 0.342]]])
def test_relief_informs_the_horizontal_position(tmp_path, write_map, beams):
    radar = {
        "sensors.radar.beams": beams,
        "sensors.radar.rate_hz": 2.0,
        "sensors.radar.lock_height_m": 8000.0,
    }
    level = scenarios.load("phoenix", SMOOTH | radar)
    mapped = scenarios.load(level, {"terrain.map": write_map(tmp_path / "map.nc", *SITE, hills)})
    sigmas = []
    for scenario in (level, mapped):
        truth, record = truthsim.simulate(scenario, 3)
        estimate = recon.reconstruct(scenario, record)
        assert estimate.attrs["health"] == "good"
        assert worst_over_sigma(validation.score(truth, estimate)) < 3.0
        sigmas.append(np.linalg.norm(estimate.position_sigma[-1]))
    assert sigmas[1] < 0.7 * sigmas[0]


def test_leaving_the_map_gets_a_clear_message(tmp_path, write_map):
    elsewhere = {"terrain.map": write_map(tmp_path / "map.nc", 60.0, 234.0, hills, step=2000.0)}
    with pytest.raises(InputError, match=r"terrain.map: the flight is off the map at .* The map spans 58.9"):
        truthsim.simulate(scenarios.load("phoenix", elsewhere))
    truth, record = truthsim.simulate("phoenix", 1)
    with pytest.warns(
        recon.ReconstructionWarning, match="off terrain.map, so those ranges of 'radar' are not used"
    ):
        estimate = recon.reconstruct(scenarios.load("phoenix", elsewhere), record)
    assert worst_over_sigma(validation.score(truth, estimate)) < 3.0


def test_a_campaign_carries_mola_s_image_with_its_label(reference):
    scenario = scenarios.load("pathfinder", {"terrain.map": reference("mars/MEGT90N000CB.LBL")})
    campaign = validation.montecarlo(scenario, 3, workers=1, progress=False)
    assert campaign.failed == 0
    assert (campaign.runs.worst_over_sigma < 4.0).all()
