"""Our netCDF files before the IOOS compliance checker, at its strictest."""

import shutil
from pathlib import Path

import pytest
import xarray as xr
from compliance_checker.suite import CheckSuite

import recon
import scenarios
import truthsim
import validation
from scenarios.datasets.checksum import verify_checksum
from scenarios.datasets.files import read_netcdf, write_dataset

# The checker takes a dimension named `time` for a calendar's time, and one named
# `altitude` for height above the geoid. Ours are seconds from entry, and height above the site. CF gives
# names no meaning, and the standard names that would satisfy this rule would be false.
BY_NAME = {
    f"Coordinate variable '{own}' should have standard_name='{own}', found: 'None'"
    for own in ("time", "altitude")
}


pytestmark = pytest.mark.filterwarnings("ignore:The ioos_sos checker is deprecated")


def complaints(path):
    suite = CheckSuite()
    suite.load_all_available_checkers()
    with suite.load_dataset(str(path)) as dataset:
        name = dataset.Conventions.lower().replace("-", ":")
        groups, crashes = suite.run_all(dataset, [name])[name]
    assert not crashes
    assert len(groups) > 5

    def messages(results):
        failed = [own for own in results if own.value[0] < own.value[1]]
        return {text for own in failed for text in (*own.msgs, *messages(own.children or []))}

    return messages(groups)


def one_of_each_kind(dataset):
    """The checker's time grows as the square of the number of variables, so one stands for its like."""
    kinds = {(own.dims, own.dtype, own.attrs.get("units"), *own.attrs): name for name, own in dataset.items()}
    return dataset[list(kinds.values())]


@pytest.fixture(scope="module")
def datasets(tmp_path_factory):
    truth, record = truthsim.simulate(scenario := scenarios.load("pathfinder"), seed=1)
    estimate, real = recon.reconstruct(scenario, record, "drag"), scenarios.flight_record("phoenix")
    old = Path(__file__).parents[2] / "releases" / "0.1.0" / "campaign"
    campaign = shutil.copytree(old, tmp_path_factory.mktemp("cf") / "campaign")
    return {
        "record": record.to_dataset(),
        "real record": real.to_dataset(),
        "truth": one_of_each_kind(truth),
        "real estimate": recon.reconstruct("phoenix", real),
        "score": one_of_each_kind(validation.score(truth, estimate)),
        "envelopes": one_of_each_kind(validation.load_campaign(campaign).envelopes),
    }


@pytest.mark.parametrize("name", ["record", "real record"])
def test_a_record_passes_every_check(name, datasets, tmp_path):
    write_dataset(datasets[name], path := tmp_path / "a.nc")
    assert complaints(path) == set()


def test_an_exported_estimate_passes_every_check(datasets, tmp_path):
    estimate = datasets["real estimate"]
    names = [*one_of_each_kind(estimate), "position", "velocity", "quaternion", "longitude"]
    (path,) = validation.export_estimate(estimate[names], tmp_path, "netcdf")
    assert complaints(path) == set()


@pytest.mark.parametrize("name", ["truth", "real estimate", "score", "envelopes"])
def test_a_result_passes_every_check_but_that_of_its_dimensions_names(name, datasets, tmp_path):
    write_dataset(dataset := datasets[name], path := tmp_path / "a.nc")
    assert complaints(path) - BY_NAME == set()
    assert verify_checksum(path)
    for found in (read_netcdf(path), xr.load_dataset(path), xr.load_dataset(path, engine="h5netcdf")):
        xr.testing.assert_equal(found, dataset)
        for key, own in dataset.variables.items():
            assert found[key].attrs.get("units") == own.attrs.get("units")


def test_the_checker_finds_the_faults_of_a_file_without_these_conventions(datasets, tmp_path):
    datasets["real record"].assign_attrs(Conventions="CF-1.11").to_netcdf(path := tmp_path / "a.nc")
    assert any("_FillValue" in text for text in complaints(path))
