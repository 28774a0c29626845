import doctest
from functools import cache

import numpy as np
import pytest

import recon
import scenarios
from recon.descent import given_trajectory
from scenarios import InputError


@cache
def real_phoenix():
    scenario, record = scenarios.load("phoenix"), scenarios.flight_record("phoenix")
    return scenario, record, recon.reconstruct(scenario, record, method="inertial")


def test_the_true_trajectory_gives_the_canopys_own_drag(perfect):
    case = perfect("phoenix")
    found = recon.parachute_drag(
        case.scenario, case.record, case.estimate("inertial"), case.truth[["radius", "speed"]]
    )
    assert found.parachute_drag_mean.item() == pytest.approx(0.615, rel=0.03)


def test_the_real_phoenix_needs_the_archives_speeds_and_then_agrees_with_the_drop_test():
    assert "parachute_drag_mean" not in real_phoenix()[2]
    found = recon.parachute_drag(*real_phoenix(), scenarios.flight_profile("phoenix"))
    mean, sigma = found.parachute_drag_mean.item(), found.parachute_drag_mean_sigma.item()
    print(f"\nreal Phoenix: C_D0 {mean:.3f} +- {sigma:.3f} from {found.sizes['time']} rows")
    assert abs(mean - 0.615) < 2.0 * sigma < 0.3


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda given: given.drop_vars("speed"), "it has no 'speed'"),
        (lambda given: given.assign(speed=given.speed * np.nan), "fewer than two values"),
        (lambda given: given.assign(radius=given.radius / 1e3), "Give it in m"),
        (lambda given: given.assign_coords(time=given.time + 1800.0), "share fewer than two times"),
    ],
)
def test_an_unusable_trajectory_is_refused(spoil, message):
    with pytest.raises(InputError, match=message):
        recon.parachute_drag(*real_phoenix(), spoil(scenarios.flight_profile("phoenix")))


def test_the_docstrings_example_runs():
    failed, attempted = doctest.testmod(given_trajectory)
    assert attempted
    assert not failed


def test_an_estimate_without_an_atmosphere_below_the_parachute_is_refused():
    scenario, record, estimate = real_phoenix()
    with pytest.raises(InputError, match="does not reach the parachute"):
        recon.parachute_drag(
            scenario, record, estimate.drop_dims("descent_altitude"), scenarios.flight_profile("phoenix")
        )
