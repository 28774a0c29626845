import numpy as np
import pytest

NOMINAL = {"simulation.disperse": [], "reconstruction.layers": "level"}


def test_the_top_pressure_allows_for_the_oscillation_and_the_rarefied_rise_of_drag(flight):
    """C_A falls 5 % with the oscillation, then rises 20 %. Either, if ignored, is 4 % of this pressure."""
    truth, estimate = flight("msl", NOMINAL).paired("pressure")
    top = np.flatnonzero(np.isfinite(estimate.pressure))[0]
    assert estimate.pressure[top].item() == pytest.approx(truth.pressure[top].item(), rel=0.02)
    assert estimate.pressure_sigma[top] < 0.04 * estimate.pressure[top]


def test_the_atmosphere_does_not_depend_on_the_force_coefficients(flight, tmp_path):
    table = tmp_path / "other.csv"
    table.write_text(
        "mach,alpha_total [deg],axial_coefficient\n"
        + "".join(f"{mach},{a},1.0\n" for mach in (1.0, 40.0) for a in (0, 30, 90))
    )
    own, other = (
        case.paired("pressure", 15.0, 60.0)[1]
        for case in (flight("msl"), flight("msl").believing({"aerodynamics.table": str(table)}))
    )
    assert (other.axial_coefficient_table < 0.9 * own.axial_coefficient_table).all()
    for name in ("density", "pressure", "temperature"):  # the table's stiffness still sets the smoothing
        assert np.sqrt(np.mean((other[name] / own[name] - 1.0).values ** 2)) < 1e-3
