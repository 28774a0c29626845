"""The data sheet of a flush air data system: pressure ports in the heat shield."""

import math
from typing import TYPE_CHECKING, Annotated, Literal, Self

from pydantic import Field, model_validator

from scenarios.config.schema.base import Bits, NonNegative, Number, Positive, Relative
from scenarios.config.schema.quantities import Numbered, Quantity
from scenarios.config.schema.sheet import (
    QUANTISATION,
    Configuration,
    ErrorDetail,
    ErrorSource,
    ParameterGroup,
    Sampled,
)

if TYPE_CHECKING:
    from scenarios.config.schema.scenario import Scenario


class PressurePorts(Sampled):
    """Flush ports in the heat shield, as MEADS had. They read until the first mortar fires."""

    DEFAULT_NAME = "meads"
    QUANTITIES = (
        Quantity(
            "port_pressure",
            "Pa",
            "pressure at each port",
            part="ports",
            components=Numbered("port"),
            column="port_{}",
            channel="port_{}",
        ),
    )
    PARAMETER_GROUPS = (
        ParameterGroup("port_errors", "Each port's bias, scale factor, nonlinearity and drift."),
    )

    kind: Literal["pressure_ports"]
    """The kind of sensor."""
    ports_m: Annotated[tuple[tuple[Number, Number], ...], Field(min_length=1)]
    """Body y and z of each port, from the axis of symmetry."""
    table: Annotated[str, Configuration()] = "newtonian"
    """`newtonian`, or the path of a table of pressure coefficients."""
    range_pa: Annotated[Positive | None, ErrorDetail()] = None
    """Full scale, at which a port saturates."""
    bits: Annotated[Bits | None, QUANTISATION] = None
    """The converter's resolution, over the full scale."""
    noise_pa: Annotated[NonNegative, ErrorSource("noise")] = 0.0
    """White noise."""
    bias_pa: Annotated[NonNegative, ErrorSource("bias")] = 0.0
    """Constant bias."""
    scale_factor: Annotated[Relative, ErrorSource("scale factor")] = 0.0
    """Each port's own scale-factor error, as a fraction."""
    common_scale_factor: Annotated[Relative, ErrorSource("common scale factor")] = 0.0
    """A scale-factor error that all ports share, as a fraction."""
    table_error: Annotated[Relative, ErrorSource("pressure table")] = 0.0
    """Relative error of the table's pressure coefficient, smooth in the port's place and in Mach number."""
    table_error_length_m: Annotated[Positive, ErrorDetail()] = 0.5
    """Correlation length of `table_error` across the heat shield. The default is assumed."""
    table_error_log_mach: Annotated[Number, Field(ge=0.2), ErrorDetail()] = 2.0
    """Correlation length of `table_error` in ln(Mach). The default is assumed."""
    nonlinearity_per_pa: Annotated[NonNegative, Field(le=1e-4), ErrorSource("nonlinearity")] = 0.0
    """Error in proportion to the pressure squared."""
    thermal_drift_pa_s: Annotated[NonNegative, ErrorSource("drift")] = 0.0
    """Drift rate of the bias from entry on, as the transducer warms."""
    lag_s: Annotated[NonNegative, ErrorSource("lag and skew")] = 0.0
    """Time constant of the tube. Not drawn: the same for every port and flight."""
    skew_s: Annotated[NonNegative, ErrorSource("lag and skew")] = 0.0
    """Each port is read this long after the one before it, but for `skew_sigma_s`."""
    skew_sigma_s: Annotated[NonNegative, Field(le=0.1), ErrorSource("skew error")] = 0.0
    """Error of `skew_s`: one value for all ports."""
    spike_pa: Annotated[NonNegative, ErrorSource("shocks")] = 0.0
    """Spike in the first sample after each event."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.bits and self.range_pa is None:
            raise ValueError("bits needs range_pa")
        return self

    def check_against(self, scenario: "Scenario", place: str) -> None:
        if any(math.hypot(*port) > scenario.known_vehicle.diameter_m / 2.0 for port in self.ports_m):
            raise ValueError(
                f"{place}.ports_m: a port lies outside vehicle.diameter_m. "
                f"Give it in m, or remove the sensor with {place} = false"
            )
