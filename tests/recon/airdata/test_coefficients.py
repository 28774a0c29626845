import numpy as np
import pytest

OFF_TABLE = {"simulation.axial_scale": 1.05}


def test_the_force_coefficients_are_the_true_forces_over_q_and_area(perfect):
    case = perfect("msl")
    truth, estimate = case.paired("pressure", 15.0, 60.0)
    force = (
        truth.specific_force * truth.mass / truth.dynamic_pressure / case.scenario.vehicle.reference_area_m2
    )
    for axis, (name, sign) in enumerate({"axial": -1.0, "side": 1.0, "normal": -1.0}.items()):
        assert estimate[f"{name}_coefficient"].values == pytest.approx(
            sign * force.values[:, axis], abs=0.003
        )


@pytest.mark.parametrize("name", ["axial", "side", "normal", "roll", "pitch", "yaw"])
def test_a_dispersed_flight_meets_its_table_within_the_sigmas(flight, name):
    _, estimate = flight("msl").paired("pressure", 12.0, 60.0)
    flown, table = f"{name}_coefficient", f"{name}_coefficient_table"
    ratio = (estimate[flown] - estimate[table]) / np.hypot(
        estimate[f"{flown}_sigma"], estimate[f"{table}_sigma"]
    )
    assert np.sqrt(np.mean(ratio.values**2)) < 3.0


@pytest.mark.parametrize("name", ["side", "normal", "pitch", "yaw"])
def test_a_free_oscillation_follows_the_table(perfect, name):
    swinging = {"steering": False, "entry.bank_deg": 0.0, "entry.alpha_deg": -10.0, "entry.beta_deg": 5.0}
    case = perfect(
        "msl", swinging | {"aerodynamics.table": "cone70", "vehicle.centre_of_mass_m": [-1.35, 0.0, -0.139]}
    )
    _, estimate = case.paired("pressure", 35.0, 60.0)
    flown, table = estimate[f"{name}_coefficient"].values, estimate[f"{name}_coefficient_table"].values
    assert np.sqrt(np.mean((flown - table) ** 2)) < 0.1 * np.std(table)


def test_a_true_axial_coefficient_five_per_cent_off_the_table_is_recovered(perfect):
    _, estimate = perfect("msl", OFF_TABLE).paired("pressure", 15.0, 60.0)
    assert (estimate.axial_coefficient / estimate.axial_coefficient_table).values == pytest.approx(
        1.05, abs=0.003
    )


@pytest.mark.parametrize(("method", "ratio"), [("inertial", 1.05), ("aerodatabase", 1.04), ("pressure", 1.0)])
def test_an_axial_coefficient_error_biases_density_unless_ports_measure_it(perfect, method, ratio):
    """The ratios also read the 16 degrees of trim 5 % low, where C_A, as cos^2, is 0.8 % greater."""
    truth, estimate = perfect("msl", OFF_TABLE).paired(method, 30.0, 60.0)
    assert (estimate.density / truth.density).values == pytest.approx(ratio, abs=0.004)
