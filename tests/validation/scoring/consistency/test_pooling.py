import numpy as np
import pytest

import scenarios
import truthsim
import validation
from scenarios import InputError
from validation.scoring.case import reconstruct_quietly
from validation.scoring.consistency.pooling import pooled
from validation.scoring.consistency.tally import Entry


def flights(size, count=400):
    """Each has one normal error of this many sigmas, and 100 such innovations."""
    random = np.random.default_rng(3)
    for error, innovations in zip(
        random.normal(0.0, size, count), random.normal(0.0, size, (count, 100)), strict=True
    ):
        yield [
            Entry("NEES", "position", "all", error**2),
            Entry("error/sigma", "radius", "all", error**2),
            Entry("within 1 sigma", "radius", "all", float(abs(error) <= 1.0)),
            Entry("NIS", "radar", "all", np.mean(innovations**2), 100),
        ]


@pytest.mark.parametrize(
    ("size", "verdict"), [(1.0, "consistent"), (1.6, "overconfident"), (0.6, "underconfident")]
)
def test_every_statistic_tells_a_wrong_sigma_and_which_way_it_is_wrong(size, verdict):
    assert set(pooled(flights(size)).verdict) == {verdict}


def test_the_bounds_and_standard_errors_are_those_of_chi_square():
    table = pooled(flights(1.0)).droplevel(["subject", "span"])
    nis, spread = table.loc["NIS"], np.sqrt(2.0 / 40_000)
    assert nis.standard_error == pytest.approx(spread, rel=0.1)
    assert [nis.low, nis.high] == pytest.approx([1.0 - 3.89 * spread, 1.0 + 3.89 * spread], abs=5e-4)
    assert table.value["error/sigma"] == pytest.approx(table.value["NEES"] ** 0.5)
    assert table.standard_error["error/sigma"] == pytest.approx(np.sqrt(0.5 / 400), rel=0.2)
    assert table.expected["within 1 sigma"] == pytest.approx(0.6827, abs=1e-4)


def test_correlated_innovations_are_called_so():
    table = pooled([[Entry("whiteness", "a", "all", 0.3, 1000), Entry("whiteness", "b", "all", 0.3, 20)]])
    assert table.verdict.tolist() == ["correlated", "consistent"]


@pytest.mark.parametrize("given", [[], [None], "ab"])
def test_anything_but_pairs_is_refused(given):
    with pytest.raises(InputError, match="flights: "):
        validation.check_consistency(given)


# One IMU with a poor gyro, and an entry state so well known that the IMU's errors are what counts.
TRUE = {
    "reconstruction.imu": "rover_imu",
    "sensors.rover_imu.gyro.bias_deg_h": 30.0,
    "entry.sigma": {"radius_km": 0.01, "latitude_deg": 1e-4, "longitude_deg": 1e-4, "speed_m_s": 0.01}
    | {"flight_path_deg": 1e-4, "azimuth_deg": 1e-4, "attitude_deg": 0.002},
}


@pytest.fixture(scope="module")
def verdicts():
    scenario = scenarios.load("mer", TRUE)
    flown = [truthsim.simulate(scenario, seed) for seed in range(8)]

    def of(overrides):
        told = scenarios.load(scenario, overrides | {"reconstruction.repair": False})
        pairs = ((truth, reconstruct_quietly(told, record, method="ekf")) for truth, record in flown)
        return validation.check_consistency(pairs).verdict

    return of


def test_a_filter_that_is_told_the_truth_is_reported_consistent(verdicts):
    assert set(verdicts({})) == {"consistent"}


def test_a_filter_told_that_its_imu_is_five_times_better_is_reported_overconfident(verdicts):
    sheet = scenarios.load("mer", TRUE).sensors["rover_imu"]
    errors = {
        "accelerometer": ("noise_m_s2_rthz", "bias_m_s2", "drift_m_s2", "scale_factor", "misalignment_rad"),
        "gyro": ("noise_deg_rth", "bias_deg_h", "drift_deg_h", "scale_factor", "misalignment_rad"),
    }
    better = {
        f"sensors.rover_imu.{part}.{key}": getattr(getattr(sheet, part), key) / 5.0
        for part, keys in errors.items()
        for key in keys
    }
    assert verdicts(better)["NEES", "navigation", "all"] == "overconfident"


@pytest.mark.parametrize("bias", ["gyro_bias", "doppler_bias"])
def test_a_filter_blind_to_a_real_bias_is_reported_overconfident(verdicts, bias):
    found = verdicts({f"reconstruction.parameters.{bias}": "ignored"})
    assert "overconfident" in (found["NEES", "navigation", "all"], found["NIS", "doppler", "all"])
