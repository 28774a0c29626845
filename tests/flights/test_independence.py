import shutil

import pytest
import xarray as xr

import recon
import scenarios
from scenarios.records import flights


@pytest.mark.parametrize(("name", "method"), [("pathfinder", "drag"), ("phoenix", "inertial")])
def test_a_real_flight_is_reconstructed_the_same_without_its_pds_profile(name, method, tmp_path, monkeypatch):
    def estimate():
        return recon.reconstruct(scenarios.load(name), scenarios.flight_record(name), method)

    with_profile = estimate()
    shutil.copytree(flights.FOLDER, tmp_path / "flights", ignore=shutil.ignore_patterns("pds_profile.csv"))
    monkeypatch.setattr(flights, "FOLDER", tmp_path / "flights")
    with pytest.raises(scenarios.InputError):
        scenarios.flight_profile(name)
    xr.testing.assert_identical(estimate(), with_profile)
