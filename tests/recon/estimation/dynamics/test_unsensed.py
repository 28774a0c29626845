import numpy as np
import pytest

from recon.estimation.assembly.problem import assemble
from recon.estimation.dynamics.unsensed import drag_only_steps


@pytest.mark.parametrize(("start", "end"), [("parachute", "heat_shield"), ("heat_shield", "rockets")])
def test_the_drag_that_the_swing_hides_is_the_truth_s_with_and_without_the_heat_shield(flight, start, end):
    """The capsule has little side force, and a body with only drag has as much as its angle."""
    case = flight(
        "pathfinder", {"simulation.disperse": [], "segments.parachute.canopy.drag_factor": [1.0] * 5}
    )
    first, last = case.event(start) + 5.0, case.event(end) - 1.0
    truth = case.truth.sel(time=slice(first, last))
    alpha, beta, force = (
        np.radians(truth.alpha.values),
        np.radians(truth.beta.values),
        truth.specific_force.values,
    )
    flow = np.column_stack([np.cos(alpha) * np.cos(beta), np.sin(beta), np.sin(alpha) * np.cos(beta)])
    expected = np.sum(force * flow) / force[:, 0].sum() - 1.0

    setup, _, model, _ = assemble(case.conditioned, unscented=True)  # which leaves the wind's part out
    steps = (setup.epochs.time > first) & (setup.epochs.time < last)
    drag, axial = (
        model.dynamics.point_mass["delta_v"],
        drag_only_steps(case.conditioned, setup.epochs)["delta_v"],
    )
    assert drag[steps].sum() / axial[steps].sum() - 1.0 == pytest.approx(expected, abs=5e-4)
