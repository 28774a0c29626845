import numpy as np
import pytest

from recon.airdata.drag_density import measurable
from recon.common.uncertain import constant_error
from scenarios import InputError

CERTAIN = {
    "aerodynamics.sigma": False,
    "entry.sigma": False,
    "pressure_field": False,
    "planet": {"omitted_degree": [], "omitted_kaula": []},
    "vehicle.ablated_sigma": 0.0,
    "wind.jet_sigma_m_s": 0.0,
    "wind.steady_sigma_m_s": 0.0,
    "wind.shear_sigma_m_s_km": 0.0,
    "wind.gust_sigma_m_s": 0.0,
    "wind.vertical_sigma_m_s": 0.0,
    "vehicle.mass_sigma": 0.0,
}


@pytest.mark.parametrize("name", ["mer", "phoenix", "msl"])
def test_perfect_sensors_give_the_true_air_data(perfect, name):
    truth, estimate = perfect(name).paired("inertial", 20.0, 100.0)
    errors = {
        gas: np.abs(estimate[gas] / truth[gas] - 1.0).values.max() for gas in ("density", "temperature")
    }
    print(f"{name}: density {errors['density']:.2g}, temperature {errors['temperature']:.2g}")
    assert errors["density"] < 1e-3
    assert errors["temperature"] < 2e-3
    assert not estimate.unconverged.any()


def test_the_iteration_reaches_rarefied_and_supersonic_flow(perfect):
    truth, estimate = perfect("phoenix").paired("inertial", high=125.0)
    assert truth.mach.min() < 2.0
    assert estimate.density.values == pytest.approx(truth.density.values, rel=1e-3)


def test_uniform_drag_error_leaves_temperature_unchanged(perfect):
    case = perfect("phoenix")
    right, wrong = (
        one.paired("inertial", high=60.0)[1]
        for one in (case, case.believing({"aerodynamics.axial_scale": 1.05}))
    )
    for gas, ratio in {"density": 1.05, "pressure": 1.05, "temperature": 1.0}.items():
        assert (right[gas] / wrong[gas]).values == pytest.approx(ratio, abs=1e-3)


def test_uniform_drag_sigma_is_in_density_and_pressure_and_not_in_temperature(perfect):
    case = perfect("phoenix").believing(CERTAIN).believing({"aerodynamics.sigma.axial_uniform": 0.05})
    estimate = case.paired("inertial", high=60.0)[1]
    for gas, share in {"density": 0.05, "pressure": 0.05, "temperature": 0.0}.items():
        assert (estimate[f"{gas}_sigma"] / estimate[gas]).values == pytest.approx(share, abs=1e-3)


def test_the_relative_sigma_of_density_is_twice_the_winds_over_the_airspeed(perfect):
    case = perfect("phoenix").believing(CERTAIN).believing({"wind.steady_sigma_m_s": 20.0})
    estimate = case.paired("inertial", 35.0, 60.0)[1]
    expected = 2.0 * 20.0 / estimate.speed.values
    assert (estimate.density_sigma / estimate.density).values == pytest.approx(expected, rel=0.1)


def test_the_profile_starts_where_the_signal_is_five_sigmas():
    assert measurable(constant_error("noise", 1.0) + np.arange(1000.0), "drag") == slice(6, 1000)


def test_a_signal_lost_in_noise_is_refused():
    with pytest.raises(InputError, match="never rises clear"):
        measurable(constant_error("noise", 1.0) + np.linspace(0.0, 4.0, 100), "drag")
