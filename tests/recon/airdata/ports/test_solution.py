import numpy as np
import pytest

from scenarios import InputError

ALONE = {"reconstruction.mach_aiding": False}


@pytest.mark.parametrize("settings", [{}, ALONE])
def test_perfect_ports_give_the_true_flow(perfect, settings):
    truth, estimate = perfect("msl").believing(settings).paired("pressure", 12.0, 70.0)
    assert not estimate.unconverged.any()
    released = truth.event_time.sel(event=["ballast_1", "ballast_2", "ballast_3"]).values
    steady = (
        np.abs(truth.time.values[:, None] - released).min(axis=1) > 0.5
    )  # smoothing rounds each step in trim
    for name in ("alpha", "beta"):
        assert estimate[name].values[steady] == pytest.approx(truth[name].values[steady], abs=0.1)
    for name in ("dynamic_pressure", "density", "pressure", "temperature", "mach"):
        assert estimate[name].values == pytest.approx(truth[name].values, rel=0.005)


@pytest.mark.parametrize("settings", [{}, ALONE])
def test_a_dispersed_flight_is_within_its_sigmas(flight, settings):
    truth, estimate = flight("msl").believing(settings).paired("pressure", high=75.0)
    for name in ("alpha", "beta", "dynamic_pressure", "density", "pressure", "temperature"):
        assert (
            np.sqrt(np.mean(((estimate[name] - truth[name]) / estimate[f"{name}_sigma"]).values ** 2)) < 3.0
        )


def test_hypersonic_ports_cannot_see_static_pressure_without_the_mach_number(flight):
    aided, alone = (
        case.paired("pressure", 35.0, 55.0)[1] for case in (flight("msl"), flight("msl").believing(ALONE))
    )
    assert (alone.port_static_pressure_sigma > 0.5 * alone.pressure).all()
    assert (aided.port_static_pressure_sigma < 0.05 * aided.pressure).all()


def test_an_unknown_wind_goes_into_density_and_not_into_the_angles(perfect):
    """rho = 2 q / V^2, and the ports measure q and the angles whatever the wind."""
    wind = {"wind.altitude_km": [0.0, 50.0], "wind.north_m_s": [30.0, 30.0], "wind.east_m_s": [30.0, 30.0]}
    truth, estimate = perfect("msl").believing(wind).paired("pressure", 13.0, 16.0)
    assert np.abs(estimate.beta - truth.beta).max() < 0.1
    assert np.abs(estimate.dynamic_pressure / truth.dynamic_pressure - 1.0).max() < 0.01
    assert (estimate.density / truth.density).min() > 1.02


def test_ports_that_read_only_noise_are_refused(flight):
    def silenced(time, data):
        data["port_pressure"][:] = np.random.default_rng(0).normal(0.0, 2.0, data["port_pressure"].shape)

    with pytest.raises(InputError, match="never rise clear of their noise"):
        flight("msl").with_stream("meads", silenced).estimate("pressure")
