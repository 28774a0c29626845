"""The wind's variables: the best estimate at each time, beside the forecast."""

import numpy as np

from recon.airdata.flow import Flow
from recon.common.planet import north_east_up
from recon.common.variables import Variables, with_sigma
from recon.common.wind import prior_sigma
from recon.descent.wind import CanopyWind
from scenarios import Scenario
from scenarios.datasets.variables import VARIABLES


def wind_variables(
    scenario: Scenario, flow: Flow, canopy: CanopyWind | None, *, estimated: bool
) -> Variables:
    """If the flow's wind is `estimated`, the canopy's is taken only where its sigma is the smaller."""
    if not (estimated or canopy):
        return {}
    variables: Variables = {}
    altitude, axes = flow.altitude.value, north_east_up(flow.path.position.value)
    forecast, forecast_sigma = scenario.wind.mean(altitude), prior_sigma(scenario, altitude)
    for n, name in enumerate(("wind_north", "wind_east")):
        value, sigma = np.full((2, len(altitude)), np.nan)
        if estimated:
            value, sigma = (own := flow.wind.dot(axes[n])).value, own.sigma
        if canopy:
            better = ~(sigma[canopy.rows] <= canopy.sigma[:, n])
            value[canopy.rows][better], sigma[canopy.rows][better] = (
                canopy.value[better, n],
                canopy.sigma[better, n],
            )
        long_name = VARIABLES[name][1]
        variables |= with_sigma(name, "time", "m/s", long_name, value, sigma)
        variables |= with_sigma(
            f"prior_{name}", "time", "m/s", f"forecast {long_name}", forecast[:, n], forecast_sigma
        )
    return variables
