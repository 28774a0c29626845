import numpy as np
import pytest

from recon.airdata.ports.model import DYNAMIC, STATIC, MachAid, fit_ports


def fitted(pulse, pressure, aid_sigma=np.inf, noise=2.0):
    guess = pulse.state * [0.7, 0.0, 1.2, 0.8]
    aid = MachAid(pulse.share, np.full(len(guess), aid_sigma**2))
    return fit_ports(pulse.model, guess, pressure, np.full(pressure.shape, noise**2), aid)


def noisy(pulse):
    return pulse.pressure + np.random.default_rng(1).normal(0.0, 2.0, pulse.pressure.shape)


@pytest.mark.parametrize(("column", "step"), [(0, 0.01), (1, 0.01), (2, 10.0), (3, 2.0)])
def test_the_jacobian_matches_finite_differences(pulse, column, step):
    change = step * np.eye(4)[column]
    above, below = (pulse.model.linearised(pulse.state + way * change)[0] for way in (1.0, -1.0))
    jacobian = pulse.model.linearised(pulse.state)[1][..., column]
    assert np.linalg.norm(jacobian - (above - below) / (2.0 * step)) < 0.05 * np.linalg.norm(jacobian)


def test_exact_pressures_alone_give_the_state(pulse):
    fit = fitted(pulse, pulse.pressure, noise=0.01)
    assert fit.converged.all()
    assert fit.state[:, :2] == pytest.approx(pulse.state[:, :2], abs=1e-5)
    assert fit.state[:, 2:] == pytest.approx(pulse.state[:, 2:], rel=1e-3)


@pytest.mark.parametrize("aid_sigma", [np.inf, 0.1])
def test_the_covariance_is_that_of_the_scatter(pulse, aid_sigma):
    fit = fitted(pulse, noisy(pulse), aid_sigma)
    ratios = (fit.state - pulse.state) / np.sqrt(np.einsum("kii->ki", fit.covariance))
    assert ratios.std(axis=0) == pytest.approx(1.0, abs=0.15)


def test_mach_aiding_reduces_the_errors_of_static_and_dynamic_pressure(pulse):
    alone, aided = (
        np.std(fitted(pulse, noisy(pulse), aid_sigma).state - pulse.state, axis=0)
        for aid_sigma in (np.inf, 0.1)
    )
    assert aided[STATIC] < 0.1 * alone[STATIC]
    assert aided[DYNAMIC] < 0.3 * alone[DYNAMIC]


def test_pressures_that_no_flow_gives_are_flagged(pulse):
    pressure = pulse.pressure.copy()
    pressure[100] *= -1.0
    assert np.flatnonzero(~fitted(pulse, pressure, 0.1).converged).tolist() == [100]
