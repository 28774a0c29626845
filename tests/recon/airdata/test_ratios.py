import numpy as np
import pytest

import recon
import scenarios
from recon.airdata.ratios import Ratios
from recon.common.capsule import Capsule
from recon.common.uncertain import Uncertain, constant_error
from scenarios.models.aero.table import AXIAL, NORMAL

SLOPE = 0.3
ALPHA, BETA = np.radians([[0.0, 2.0, -16.0, 25.0, 0.0], [0.0, -1.0, 3.0, 20.0, -8.0]])


def solved(side, normal, sigma=0.0):
    """With C_N / C_A = SLOPE tan(total angle), the ratios are SLOPE v / u and SLOPE w / u."""
    capsule = Capsule(scenarios.load("msl", {"aerodynamics.sigma.normal": sigma}))
    values = capsule.table.values.copy()
    values[..., AXIAL], values[..., NORMAL] = 1.0, SLOPE * np.tan(np.minimum(capsule.table.alpha, 1.2))
    capsule.__dict__["table"] = capsule.table._replace(values=values)
    ones = np.ones(len(side.value))
    ratios = Ratios(capsule, capsule.table, side, normal, np.zeros((len(ones), 2)), ones > 0.0)
    return ratios.solve(Uncertain(20.0 * ones), Uncertain(1e-5 * ones), errors=True)


def test_newton_inverts_a_table_with_a_closed_form():
    angles, failed = solved(Uncertain(SLOPE * np.tan(BETA) / np.cos(ALPHA)), Uncertain(SLOPE * np.tan(ALPHA)))
    assert not failed.any()
    assert angles.alpha.value == pytest.approx(ALPHA, abs=2e-3)
    assert angles.beta.value == pytest.approx(BETA, abs=2e-3)


def test_a_ratio_that_no_angle_gives_is_flagged():
    angles, failed = solved(Uncertain(np.zeros(3)), Uncertain(np.array([0.05, 5.0, 0.05])))
    assert failed.tolist() == [False, True, False]
    assert angles.valid.tolist() == [True, False, True]


def test_the_angles_sigma_is_the_ratios_noise_over_its_derivative():
    angles, _ = solved(Uncertain(np.zeros(1)), constant_error("noise", 1e-3) + np.zeros(1))
    assert angles.alpha.sigma == pytest.approx(1e-3 / SLOPE, rel=0.01)
    assert angles.beta.sigma == pytest.approx(0.0, abs=1e-5)


def test_an_error_of_the_normal_coefficient_is_the_same_relative_error_of_a_small_angle():
    angles, _ = solved(Uncertain(np.zeros(1)), Uncertain(np.array([SLOPE * 0.05])), sigma=0.2)
    assert angles.alpha.sigma == pytest.approx(0.2 * 0.05, rel=0.02)


@pytest.mark.parametrize(("name", "method"), [("msl", "aerodatabase"), ("pathfinder", "ratios")])
def test_perfect_sensors_give_the_true_angles(perfect, name, method):
    truth, estimate = perfect(name).paired(method, 15.0, 70.0)
    assert not estimate.unconverged.any()
    for angle in ("alpha", "beta"):
        assert float(np.sqrt(((estimate[angle] - truth[angle]) ** 2).mean(skipna=False))) < 0.1


def test_the_outer_loop_gives_the_true_atmosphere(perfect):
    truth, estimate = perfect("msl").paired("aerodatabase", 15.0, 70.0)
    for name in ("density", "pressure", "mach"):
        assert estimate[name].values == pytest.approx(truth[name].values, rel=0.005)


def test_a_sample_that_does_not_converge_is_marked_and_warned_of(perfect):
    def with_side_force(time, data):
        during = (time > 100.0) & (time < 104.0)
        envelope = np.sin(np.pi * (time[during] - 100.0) / 4.0) ** 2
        data["delta_velocity"][during, 1] += 0.9 * envelope * data["delta_velocity"][during, 0]

    case = perfect("msl").with_stream("imu", with_side_force)
    with pytest.warns(recon.ReconstructionWarning, match="The iteration failed"):
        estimate = recon.reconstruct(case.scenario, case.record, method="aerodatabase")
    marked = estimate.isel(time=estimate.unconverged.values == 1)
    assert 100.0 < marked.time.min() < 102.0 < marked.time.max() < 104.0
    assert marked.alpha.isnull().all()
