"""What the pressure method adds to an estimate."""

import numpy as np
import xarray as xr

from recon.airdata.ports.calibration import unobservable_errors
from recon.airdata.ports.errors import PER_PORT, SOURCES
from recon.airdata.ports.model import DYNAMIC
from recon.airdata.ports.solution import PortSolution
from recon.common.variables import described, series
from recon.conditioning.signals.variables import sample_variables
from scenarios.common.constants import Array

STRONG = 850.0  # Pa: the MEADS requirements hold above this dynamic pressure


def port_variables(result: PortSolution, count: int) -> dict[str, xr.Variable]:
    """`count` is the length of the estimate's time axis."""
    rows, used, ports = result.solution.rows, result.used, len(result.ports.zero)

    def by_port(values: Array) -> Array:
        full = np.full((*values.shape[:-1], ports), np.nan)
        full[..., used] = values
        return full

    status = [result.failed.get(port, "used") for port in range(ports)]
    unobservable = unobservable_errors(result.calibration, result.last, used)
    variables = {
        "port": xr.Variable("port", np.arange(1, ports + 1)),
        "port_status": described("port", np.array(status, dtype=str), None, "'used', or how the port failed"),
        "port_zero": described(
            "port", result.ports.zero, "Pa", "zero offset before entry, which was removed"
        ),
        "mimicked": xr.Variable("mimicked", np.array(list(unobservable), dtype=str)),
        "port_unseen": described(
            "mimicked",
            np.array(list(unobservable.values()), dtype=str),
            None,
            "port errors that the data cannot reveal",
        ),
        **sample_variables("port", "port", "Pa", result.ports.samples),
        **series(
            "port_static_pressure",
            "Pa",
            "static pressure from the least squares",
            result.static_pressure,
            rows,
            count,
        ),
    }
    dynamic = result.last.state[:, DYNAMIC]
    strong = dynamic >= min(STRONG, 0.5 * dynamic.max())
    for name, fit in (("first", result.first), ("final", result.last)):
        residuals = np.full((count, ports), np.nan)
        residuals[rows] = by_port(fit.residuals[:, :-1])
        rms = by_port(np.sqrt(np.mean(fit.residuals[strong, :-1] ** 2, axis=0)))
        variables[f"port_residual_{name}"] = described(
            ("time", "port"), residuals, "Pa", f"measured less modelled, {name} pass"
        )
        variables[f"port_residual_{name}_rms"] = described(
            "port", rms, "Pa", f"rms residual above {STRONG:g} Pa, {name} pass"
        )
    for term in PER_PORT:
        (mean, sigma), units = result.calibration.fitted(term), SOURCES[term].units
        long_name = f"each port's {term.replace('_', ' ')}" + (
            ", with its zero offset" if term == "bias" else ""
        )
        variables[f"port_{term}"] = described(
            "port", by_port(mean) + (term == "bias") * result.ports.zero, units, long_name
        )
        variables[f"port_{term}_sigma"] = described("port", by_port(sigma), units, f"1 sigma of {long_name}")
    (skew,), (sigma,) = result.calibration.fitted("skew")
    long_name = "delay between the samples of successive ports"
    variables["port_skew"] = described((), np.array(result.ports.sheet.skew_s + skew), "s", long_name)
    variables["port_skew_sigma"] = described((), np.array(sigma), "s", f"1 sigma of {long_name}")
    return variables
