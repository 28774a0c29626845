"""What a repair adds to the error of the measured axial force, from which the density is taken."""

import numpy as np

from recon.estimation.setup import FilterSetup
from recon.estimation.state.layout import DELTA_V, StateMap
from scenarios.common.constants import Array

HALF_WINDOW = 0.5  # s. A clock's part is a difference of samples, and is noisy in any one step


def axial_errors(setup: FilterSetup, state_map: StateMap, added: list[dict[int, Array | float]]) -> Array:
    """`[mode, time]`, at the estimate's times. `added` has the sigmas that each cause adds, by column."""
    epochs, modes = setup.epochs, []
    start, end = (
        np.clip(epochs.time[setup.reported] + side, *epochs.time[[0, -1]])
        for side in (-HALF_WINDOW, HALF_WINDOW)
    )
    for column, sigma in (pair for sigmas in added for pair in sigmas.items()):
        own = (state_map.row == DELTA_V) & (state_map.column == column)
        if own.any():
            total = np.cumsum(np.append(0.0, (state_map.weight[:, own].sum(axis=1) * sigma)[:-1]))
            modes.append(
                (np.interp(end, epochs.time, total) - np.interp(start, epochs.time, total)) / (end - start)
            )
    return np.reshape(modes, (len(modes), len(start)))
