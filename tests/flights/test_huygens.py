"""Our `huygens`, flown through the whole atmosphere that the real one measured (HASI team, in the PDS)."""

import numpy as np
import pandas as pd
import pytest

import recon
import scenarios
import truthsim
from validation.scoring.case import reconstruct_quietly


def test_the_measured_atmosphere_is_recovered_from_the_top_to_the_ground(reference, tmp_path):
    parts = [
        np.loadtxt(reference(f"huygens/HASI_L4_ATMO_PROFILE_{name}.TAB"), delimiter=";", usecols=range(4))
        for name in ("ENTRY", "DESCEN")
    ]
    real = pd.DataFrame(np.vstack(parts)[:, 1:], columns=["altitude [m]", "pressure", "temperature [K]"])
    real = real.drop_duplicates("altitude [m]").sort_values("altitude [m]")
    real.drop(columns="pressure").to_csv(tmp_path / "hasi.csv", index=False)
    air = {"table": str(tmp_path / "hasi.csv"), "surface_pressure_pa": 146_650.0}
    scenario = scenarios.load("huygens", {"atmosphere": air, "simulation.disperse": ["entry", "vehicle"]})
    truth, record = truthsim.simulate(scenario, seed=0)
    estimate = reconstruct_quietly(scenario, record)

    descent = float(truth.event_time.sel(event="touchdown") - truth.event_time.sel(event="parachute"))
    assert descent == pytest.approx(parts[1][-1, 0] / 1e3, rel=0.1)  # the real one's, of 2 h 28 min
    assert estimate.attrs["health"] == "good"
    profile = recon.altitude_profile(estimate, 1e3)
    profile = profile.isel(altitude=((profile.extrapolated == 0) & (profile.altitude < 1e6)).values)
    assert profile.altitude.min() <= 1e3
    assert profile.altitude.max() > 9e5
    miss = profile.temperature - np.interp(profile.altitude, real["altitude [m]"], real["temperature [K]"])
    assert np.sqrt(((miss / profile.temperature_sigma) ** 2).mean()) < 2.0
    assert np.abs(miss[profile.altitude < 5e4]).max() < 1.5
    # Our gas is ideal. HASI's is 3 % denser at the ground, which leaves it up to 7 % less pressure aloft.
    pressure = np.exp(np.interp(profile.altitude, real["altitude [m]"], np.log(real.pressure)))
    assert (profile.pressure / pressure)[profile.altitude < 1.4e5].values == pytest.approx(1.0, abs=0.1)
