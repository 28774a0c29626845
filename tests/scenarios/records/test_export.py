import warnings

import numpy as np
import pytest
import xarray as xr

import recon
import scenarios
import truthsim


@pytest.fixture(scope="module", params=["pathfinder", "mer", "msl"])
def flown(request, tmp_path_factory):
    scenario = scenarios.load(request.param)
    record = truthsim.simulate(scenario, seed=2)[1]
    return scenario, record, scenarios.export_record(record, tmp_path_factory.mktemp("tables") / "new")


def test_an_exported_record_reads_back_to_the_same_estimate(flown):
    scenario, record, path = flown
    again = scenarios.read_record(path)
    assert (again.synthetic, again.source) == (True, record.source)
    assert again.streams.keys() == record.streams.keys()
    for name, stream in record.streams.items():
        np.testing.assert_array_equal(again.streams[name].time, stream.time)
        for quantity, values in stream.data.items():
            np.testing.assert_array_equal(again.streams[name].data[quantity], values)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", recon.ReconstructionWarning)
        pair = recon.reconstruct(scenarios.load(path), again), recon.reconstruct(scenario, record)
    # These count from the scenario's entry state, and the exported scenario has the navigated one.
    ranges = [name for name in pair[0] if "downrange" in name or "crossrange" in name]
    xr.testing.assert_equal(*(own.drop_vars(ranges) for own in pair))


def test_an_export_replaces_nothing(flown, refusal):
    _, record, path = flown
    assert "it already holds" in refusal(scenarios.export_record, record, path.parent)


def test_a_synthetic_table_says_so_by_itself_and_a_newer_one_is_refused(write, refusal, tmp_path):
    stream = scenarios.Stream([0.0], {"acceleration": [[-1.0, np.nan, 0.0]]})
    scenarios.export_record(scenarios.Record({"imu": stream}, synthetic=True), tmp_path)
    assert scenarios.read_record(tmp_path / "imu.csv").synthetic
    newer = write(
        "newer.csv", (tmp_path / "imu.csv").read_text().replace("format_version: 1", "format_version: 2")
    )
    assert "Upgrade edlrecon" in refusal(scenarios.read_record, newer)
