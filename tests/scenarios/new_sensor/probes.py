"""The data sheet of a toy sensor. `test_new_sensor.py` adds it to a copy of the package."""

from typing import Annotated, Literal

from scenarios.config.schema.base import NonNegative
from scenarios.config.schema.quantities import Components, Numbered, Quantity
from scenarios.config.schema.sheet import Configuration, ErrorSource, ParameterGroup, Sampled


class Probes(Sampled):
    """A pressure probe, any number of temperature probes, and a wind vane."""

    QUANTITIES = (
        Quantity("probe_pressure", "Pa", "ambient pressure", required=True),
        Quantity(
            "probe_temperature", "K", "ambient temperature", components=Numbered("probe", or_single=True)
        ),
        Quantity("vane", "m/s", "horizontal wind", components=Components("compass", ("north", "east"))),
    )
    PARAMETER_GROUPS = (ParameterGroup("probe_bias", "The pressure probe's bias."),)

    kind: Literal["probes"]
    """The kind of sensor."""
    count: Annotated[int, Configuration()] = 1
    """Number of temperature probes."""
    heating_k: Annotated[NonNegative, ErrorSource("self-heating")] = 0.0
    """Each temperature probe's offset."""
    bias_pa: Annotated[NonNegative, ErrorSource("bias")] = 0.0
    """Constant bias on pressure."""
