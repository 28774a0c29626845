import numpy as np
import pytest

from scenarios import InputError

ANCHORED = {"reconstruction.anchor": "surface"}


def test_the_surface_anchor_gives_the_pressure_until_its_sigma_grows_too_large(perfect):
    truth, estimate = perfect("phoenix").believing(ANCHORED).paired("inertial")
    given = estimate.pressure.notnull().values
    assert given[-1]
    assert 25e3 < truth.altitude[given].max() < 50e3
    assert np.all((abs(estimate.pressure - truth.pressure) < estimate.pressure_sigma)[given])
    assert estimate.density.notnull()[truth.altitude < 100e3].all()


def test_the_lowest_pressure_follows_the_landers_measurement(perfect):
    case = perfect("phoenix").believing(ANCHORED)
    higher = case.with_stream(
        "weather", lambda t, data: (t, data | {"surface_pressure": 1.02 * data["surface_pressure"]})
    )
    ratio = higher.paired("inertial")[1].pressure[-1] / case.paired("inertial")[1].pressure[-1]
    assert float(ratio) == pytest.approx(1.02, abs=1e-3)


def test_the_anchor_is_refused_without_a_surface_pressure(flight):
    with pytest.raises(InputError, match="no surface pressure"):
        flight("mer").believing(ANCHORED).estimate("inertial")
