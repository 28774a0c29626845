"""The errors of the seven real MEADS ports (Karlgaard's Table 1), to lay over a simulated record.

    y' = y + bias + scale y + nonlinearity y^2          (Karlgaard Eq. 21)

They were fitted to the flight's residuals, so they hold the CFD table's errors with the transducers'.
"""

from dataclasses import replace

import numpy as np

from scenarios import InputError, Record

BIAS = np.array([1.75, -1.67, -1.77, -25.51, 11.67, 0.56, -0.99])  # Pa
SCALE = np.array([-6.28e-3, -6.80e-3, 2.23e-2, 1.57e-2, -2.41e-2, -6.05e-3, -3.50e-3])
NONLINEARITY = np.array([3.72e-8, -3.23e-8, -9.10e-8, -1.59e-7, 5.65e-7, -1.41e-7, -1.08e-7])  # 1/Pa

# Overrides of `msl`: the scatter of the four ports on the cone alone, and an exact table, as 0.1.0 had.
TRANSDUCERS_ONLY = {
    "sensors.meads.nonlinearity_per_pa": 8e-8,
    "sensors.meads.common_scale_factor": 0.0,
    "sensors.meads.table_error": 0.0,
    "sensors.meads.skew_sigma_s": 0.0,
}


def with_real_port_errors(record: Record, times: float = 1.0) -> Record:
    """The record with each port's tabulated error, `times` over, added to the errors that it has."""
    streams, ported = dict(record.streams), record.holding("port_pressure")
    if not ported or any(own.data["port_pressure"].shape[1] != len(SCALE) for own in ported.values()):
        raise InputError(
            f"Karlgaard's Table 1 needs a record with {len(SCALE)} pressure ports, as msl's has."
        )
    for name, stream in ported.items():
        pressure = stream.data["port_pressure"]
        error = BIAS + SCALE * pressure + NONLINEARITY * pressure**2
        streams[name] = replace(stream, data={**stream.data, "port_pressure": pressure + times * error})
    return replace(record, streams=streams)
