"""Faults that the simulator injects into a sensor's stream."""

from typing import Literal, Self

from pydantic import model_validator

from scenarios.config.schema.base import Name, Number, Section


class Fault(Section):
    """Something that goes wrong with a simulated sensor. `recon` is not told."""

    sensor: Name
    """The sensor's name."""
    kind: Literal["gap", "stuck", "dead", "clock"]
    """Samples are lost; a channel repeats one value; a channel reads zero; time tags are off."""
    start_s: Number | None = None
    """Time from entry. Without it, from the first sample."""
    end_s: Number | None = None
    """Time from entry. Without it, to the last sample."""
    channel: str | None = None
    """For `stuck` and `dead`: such as `accel_x`, `gyro_z`, `range` or `port_4`. Without it, all."""
    offset_s: Number = 0.0
    """For `clock`: added to the time tags."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.start_s is not None and self.end_s is not None and self.end_s <= self.start_s:
            raise ValueError("end_s must be after start_s")
        if self.channel is not None and self.kind in ("gap", "clock"):
            raise ValueError(f"a {self.kind} fault strikes the whole sensor. Remove channel")
        if (self.kind == "clock") != bool(self.offset_s):
            raise ValueError('offset_s and kind = "clock" go together')
        return self
