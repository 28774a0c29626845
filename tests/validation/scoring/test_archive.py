import numpy as np
import pytest

from scenarios import InputError, flight_profile
from scenarios.records.flights import FLIGHTS
from validation import compare
from validation.scoring.archive import CAVEATS


@pytest.fixture
def estimate(fall):
    """Coarser than NASA's rows, with a density that is exactly exponential."""
    time = np.arange(20.0, 121.0, 10.0)
    return fall("estimate", time, density=1e-8 * np.exp(0.1 * time), radius=3.5e6).assign_attrs(synthetic=0)


def test_the_comparison_is_at_nasa_s_times_inside_the_estimate_s_span(estimate):
    nasa, found = flight_profile("pathfinder").sel(time=slice(20.0, 120.0)), compare("pathfinder", estimate)
    assert found.time.values.tolist() == nasa.time.values.tolist()
    assert found.temperature_error.values == pytest.approx(1.0 - nasa.temperature.values)
    assert found.temperature_reference_sigma.values == pytest.approx(nasa.temperature_sigma.values)


def test_density_is_interpolated_in_its_logarithm(estimate):
    found = compare("pathfinder", estimate)
    assert (found.density + found.density_error).values == pytest.approx(
        1e-8 * np.exp(0.1 * found.time.values)
    )


def test_a_synthetic_flight_is_never_compared_with_nasa_s(fall):
    with pytest.raises(InputError, match="synthetic flight, which NASA never flew"):
        compare("pathfinder", fall("estimate"))


def test_an_estimate_on_another_clock_is_refused(estimate):
    with pytest.raises(InputError, match="shares no time"):
        compare("phoenix", estimate.assign_coords(time=estimate.time + 1e4))


def test_every_packaged_flight_has_its_caveat():
    assert CAVEATS.keys() == FLIGHTS.keys()
