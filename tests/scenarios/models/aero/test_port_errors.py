import numpy as np
import pytest

import scenarios
from scenarios.models.aero.port_errors import mach_modes, place_root


@pytest.mark.parametrize("length", [0.01, 0.4, 100.0])
def test_the_place_root_gives_the_gaussian_correlation_between_ports(length):
    sheet = scenarios.load("msl", {"sensors.meads.table_error_length_m": length}).sensors["meads"]
    place, root = np.array(sheet.ports_m), place_root(sheet)
    expected = np.exp(-np.sum((place[:, None] - place) ** 2, axis=2) / (2.0 * length**2))
    assert root @ root.T == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("length", [0.4, 3.0])
def test_the_mach_modes_give_the_gaussian_correlation_in_log_mach(length):
    mach = np.geomspace(1.0, 35.0, 17)
    modes = mach_modes(mach, length)
    assert modes @ modes.T == pytest.approx(
        np.exp(-(np.log(mach[:, None] / mach) ** 2) / (2.0 * length**2)), abs=3e-3
    )
