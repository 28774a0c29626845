"""Weather that varies along the track, and atmospheres from Mars-GRAM."""

import numpy as np
import pytest

import recon
import scenarios
import truthsim
import validation
from validation.scoring.consistency.tally import bands

CALM = {"simulation.disperse": [], "reconstruction.layers": "level", "sensors.imu.perfect": True}
JET = {"altitude_km": [20.0, 40.0, 60.0], "north_m_s": [0.0] * 3, "east_m_s": [0.0, 60.0, 0.0]}


def gram(path, scales=(1.0,), top=160, wind=0.0):
    """An exponential density, with the scale height of 10 km."""
    rows = [
        f"{h},180,{0.015 * np.exp(-h / 10):.6e},{0.015 * scale * np.exp(-h / 10):.6e},{wind},0"
        for scale in scales
        for h in range(-8, top, 2)
    ]
    path.write_text(
        "\n".join(
            ["Height_km,Temperature_K,Density_kgm3,PerturbedDensity_kgm3,EWWind_ms,NSWind_ms", *rows, ""]
        )
    )
    return path


def test_a_gradient_along_the_track_changes_density_and_pressure_alike():
    level = {"simulation.disperse": [], "sensors": False, "atmosphere.layers": "spherical"}
    even, _ = truthsim.simulate(scenarios.load("phoenix", level))
    sloping, _ = truthsim.simulate(scenarios.load("phoenix", level | {"atmosphere.along_track_per_km": 1e-4}))
    start, end = (
        own / np.linalg.norm(own) for own in sloping.position.sel(time=[0.0, sloping.time[-1]]).values
    )
    for name, expected in (("density", 1.0), ("pressure", 1.0), ("temperature", 0.0)):
        change = np.log(sloping[name][-1] / even[name][-1])
        assert float(change) == pytest.approx(expected * 1e-4 * 3396.0 * np.arccos(start @ end), abs=3e-4)


@pytest.mark.parametrize("untold", [{"wind": JET}, {"atmosphere.along_track_per_km": 1.5e-4}])
def test_the_sigmas_of_mars_cover_a_jet_and_a_gradient(untold):
    scenario = scenarios.load("phoenix", CALM)
    truth, record = truthsim.simulate(scenarios.load(scenario, untold))
    score = validation.score(truth, recon.reconstruct(scenario, record, "inertial"))
    worst = max(
        float(np.sqrt(np.nanmean(score.temperature_error_over_sigma[rows] ** 2)))
        for rows in bands(score).values()
    )
    print(f"\n{untold}: the temperature's error over sigma is {worst:.1f} in the worst band")
    assert worst < 2.0


def test_heights_above_the_areoid_are_converted_and_the_seed_takes_a_profile(tmp_path):
    scenario = scenarios.load(
        "phoenix", CALM | {"sensors": False, "atmosphere.table": gram(tmp_path / "g.csv", (1.0, 1.2))}
    )
    for seed, scale in ((0, 1.0), (1, 1.2), (2, 1.0)):
        low = truthsim.simulate(scenario, seed)[0].sel(time=slice(250.0, None))
        np.testing.assert_allclose(low.density, 0.015 * scale * np.exp(-low.datum_altitude / 1e4), rtol=2e-3)
        # In an exponential atmosphere p = rho g H, and gravity falls by 2 H / r over the column.
        np.testing.assert_allclose(low.pressure / low.density, 3.72 * 1e4 * (1.0 - 2e4 / 3390e3), rtol=0.01)


def test_a_forecast_gives_the_mean_wind(tmp_path):
    table = gram(tmp_path / "g.csv", wind=70.0)
    scenario = scenarios.load("phoenix", CALM | {"atmosphere.table": table})
    truth, record = truthsim.simulate(scenario)
    told = recon.reconstruct(scenarios.load(scenario, {"reconstruction.forecast": table}), record, "inertial")
    errors = [
        validation.summarise(validation.score(truth, own)).rms_error["density", "10 to 100 km"]
        for own in (told, recon.reconstruct(scenario, record, "inertial"))
    ]
    assert errors[0] < 0.1 < 5.0 < errors[1]
    assert (told.prior_wind_east == 70.0).all()
    assert "70.0" not in told.attrs["scenario"]


def test_a_flight_that_leaves_a_table_is_warned_of(tmp_path):
    table = gram(tmp_path / "g.csv", top=100)
    scenario = scenarios.load("phoenix", CALM | {"atmosphere.table": table, "reconstruction.forecast": table})
    with pytest.warns(
        truthsim.SimulationWarning, match="leaves atmosphere.table: that spans -3.9 to 102.1 km"
    ):
        _, record = truthsim.simulate(scenario)
    with pytest.warns(recon.ReconstructionWarning, match="leaves reconstruction.forecast"):
        recon.reconstruct(scenario, record, "inertial")


@pytest.mark.parametrize("name", ["ref_OUTPUT.csv", "three_profiles.txt"])
def test_a_campaign_on_real_output_runs(reference, name):
    table = reference(f"gram/{name}")
    scenario = scenarios.load("phoenix", {"atmosphere.table": table, "reconstruction.forecast": table})
    campaign = validation.montecarlo(scenario, 3, workers=1, progress=False)
    assert campaign.failed == 0
    assert (campaign.runs.density < 10.0).all()
