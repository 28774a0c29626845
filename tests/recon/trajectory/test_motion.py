import numpy as np
import pytest

import scenarios
from recon.common.entry import entry_state_of
from recon.common.planet import gravity_field_of, potential
from recon.common.vectors import ZERO
from recon.trajectory.motion import advance


def test_a_coast_keeps_the_jacobi_integral():
    scenario = scenarios.load("pathfinder")
    field = gravity_field_of(scenario)
    start = entry_state_of(scenario.entry, field.rotation)
    states = [(tuple(start.position), tuple(start.velocity))]
    for _ in range(1000):
        states.append(advance(field, *states[-1], 0.1, ZERO, ZERO))
    position, velocity = np.array(states).transpose(1, 0, 2)
    energy = 0.5 * np.sum(velocity**2, axis=1) + potential(field, position)
    assert energy == pytest.approx(energy[0], rel=1e-9)
