import numpy as np
import pytest

from recon.descent.atmosphere import STEP


def layer_of(case):
    return case.estimate("inertial").sortby("descent_altitude")


def without(case, *quantities):
    return case.with_stream(
        "weather",
        lambda time, data: (time, {key: value for key, value in data.items() if key not in quantities}),
    )


def test_duttas_equation_keeps_the_temperature_and_gives_its_scale_height(perfect):
    layer = layer_of(perfect("msl"))
    temperature = layer.isothermal_temperature.values
    assert temperature == pytest.approx(temperature[0], rel=1e-9)
    scale_height = -STEP / np.diff(np.log(layer.isothermal_pressure.values))
    assert scale_height == pytest.approx(8314.46 / 43.49 * temperature[0] / 3.70, rel=0.005)


def test_the_exponential_meets_the_surface_measurement(perfect):
    case = perfect("msl")
    ground, weather = layer_of(case).sel(descent_altitude=0.0), case.record.streams["weather"].data
    assert ground.exponential_pressure.item() == pytest.approx(weather["surface_pressure"][0], rel=1e-6)
    assert ground.exponential_temperature.item() == pytest.approx(weather["surface_temperature"][0], rel=1e-6)


def test_with_a_surface_pressure_alone_the_layers_weight_matches_it(perfect):
    case = without(perfect("msl"), "surface_temperature")
    layer = layer_of(case)
    assert layer.exponential_pressure[0].item() == pytest.approx(case.truth.pressure[-1].item(), rel=1e-4)
    weight = 3.70 * layer.exponential_density.integrate("descent_altitude").item()
    assert weight == pytest.approx(
        (layer.exponential_pressure[0] - layer.exponential_pressure[-1]).item(), rel=0.005
    )


def test_without_a_surface_pressure_the_exponential_is_fitted_and_has_a_larger_sigma(flight):
    anchored, fitted = layer_of(flight("msl")), layer_of(without(flight("msl"), "surface_pressure"))
    assert "fitted to the lowest 10 km" in fitted.exponential_density.long_name
    assert fitted.exponential_density_sigma[0] > 3.0 * anchored.exponential_density_sigma[0]


@pytest.mark.parametrize("model", ["exponential", "isothermal"])
def test_the_true_atmosphere_is_within_each_extrapolations_sigma(flight, model):
    case = flight("msl").believing({"reconstruction.descent_atmosphere": model})
    truth, estimate = case.paired("inertial", high=8.0, descent=True)
    for name in ("density", "pressure", "temperature"):
        assert np.all(np.abs(estimate[name] - truth[name]).values < 3.5 * estimate[f"{name}_sigma"].values)
