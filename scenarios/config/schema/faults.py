"""Faults that the simulator injects: into a sensor's stream, or into the flight itself."""

from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from scenarios.common.errors import suggest
from scenarios.config.schema.base import Name, NonNegative, Number, Positive, Section, Vector

if TYPE_CHECKING:
    from scenarios.config.schema.scenario import Scenario

Kind = Literal[
    "gap",
    "stuck",
    "dead",
    "latched",
    "bias_step",
    "noise",
    "false_lock",
    "clock",
    "entry_attitude",
    "entry_time",
    "site_elevation",
]


class Keys(NamedTuple):
    """The keys that one kind of fault must have, and those that it may have."""

    needed: tuple[str, ...]
    optional: tuple[str, ...] = ()


WINDOW = ("from_segment", "start_s", "end_s", "duration_s")
KEYS: dict[Kind, Keys] = {
    "gap": Keys(("sensor",), WINDOW),
    "stuck": Keys(("sensor",), ("channel", *WINDOW)),
    "dead": Keys(("sensor",), ("channel", *WINDOW)),
    "latched": Keys(("sensor", "channel"), ("value", *WINDOW)),
    "bias_step": Keys(("sensor", "channel", "size"), WINDOW),
    "noise": Keys(("sensor", "factor"), ("channel", *WINDOW)),
    "false_lock": Keys(("sensor", "distance_m"), ("speed_m_s", "channel", *WINDOW)),
    "clock": Keys(("sensor",), ("offset_s", "rate", *WINDOW)),
    "entry_attitude": Keys(("angle_deg",), ("axis",)),
    "entry_time": Keys(("offset_s",)),
    "site_elevation": Keys(("offset_m",), ("slope_deg",)),
}


class Fault(Section):
    """Something that goes wrong in a simulated flight. `recon` is not told."""

    sensor: Name | None
    """The sensor's name. `entry_attitude`, `entry_time` and `site_elevation` take none, and no times."""
    kind: Kind
    """What goes wrong. [Simulator](../theory/simulator.md#faults) describes each kind."""
    from_segment: Name | None = None
    """`start_s` and `end_s` count from this segment's start, and not from entry."""
    start_s: Number | None = None
    """Time from entry. Without it, from the first sample, or the first of `from_segment`."""
    end_s: Number | None = None
    """Time from entry. Without it or `duration_s`, to the last sample."""
    duration_s: Positive | None = None
    """In place of `end_s`: time from the first sample that is affected."""
    channel: str | None = None
    """Such as `accel_x`, `gyro_z`, `range`, `range_rate_2` or `port_4`. `latched` and `bias_step` need one.
    For `stuck`, `dead`, `noise` and `false_lock`, the default is all."""
    value: Number | None = None
    """For `latched`: the reading, in the units of `size`. Without it, the sheet's full scale."""
    size: Number | None = None
    """For `bias_step`: the step, in SI units. For an IMU, m/s2 or rad/s, whatever its `output`."""
    factor: Annotated[NonNegative, Field(le=1e6)] | None = None
    """For `noise`: multiplies the sheet's white noise."""
    distance_m: Positive | None = None
    """For `false_lock`: the object's range at the first sample that is affected."""
    speed_m_s: Number | None = None
    """For `false_lock`: the object's range rate, positive receding. Without it, 0."""
    offset_s: Number = 0.0
    """For `clock`: added to the time tags. For `entry_time`: the vehicle has its entry state this much later
    than `entry.time_s`."""
    rate: Annotated[Number, Field(ge=-0.1, le=0.1)] | None = None
    """For `clock`: the tags gain this fraction of the time since the fault's start, or since entry if it has
    none."""
    angle_deg: Annotated[Number, Field(ge=-180, le=180)] | None = None
    """For `entry_attitude`: the rotation from the navigated attitude to the true one."""
    axis: Vector | None = None
    """For `entry_attitude`: its axis, in body axes. Without it, a direction is drawn."""
    offset_m: Annotated[Number, Field(ge=-10_000, le=10_000)] | None = None
    """For `site_elevation`: the ground at the landing point is this far above `site.radius_km`."""
    slope_deg: Annotated[NonNegative, Field(le=20)] | None = None
    """For `site_elevation`: the ground's slope there, in a direction that is drawn."""

    @model_validator(mode="before")
    @classmethod
    def _without_a_sensor(cls, table: Any) -> Any:
        """`sensor` is a required key only for the kinds that have one."""
        with_one = [kind for kind, keys in KEYS.items() if "sensor" in keys.needed]
        if isinstance(table, dict) and table.get("kind") not in with_one:
            return {"sensor": None} | table
        return table

    @model_validator(mode="after")
    def _check_keys(self) -> Self:
        needed, optional = KEYS[self.kind]
        given = [key for key in self.model_dump(exclude_defaults=True, exclude_none=True) if key != "kind"]
        if "channel" in given and self.kind in ("gap", "clock"):
            raise ValueError(f"a {self.kind} fault strikes the whole sensor. Remove channel")
        for key in (key for key in given if key not in needed + optional):
            raise ValueError(
                f'{key} does not belong to kind = "{self.kind}", which takes '
                f"{', '.join(needed + optional)}. Remove it"
            )
        if lacking := [key for key in needed if key not in given]:
            raise ValueError(f'kind = "{self.kind}" needs {" and ".join(lacking)}')
        if self.kind == "clock" and not self.offset_s and self.rate is None:
            raise ValueError('kind = "clock" needs offset_s or rate')
        return self

    @model_validator(mode="after")
    def _check_values(self) -> Self:
        start = 0.0 if self.start_s is None and self.from_segment else self.start_s
        if start is not None and self.end_s is not None and self.end_s <= start:
            raise ValueError("end_s must be after start_s")
        if self.end_s is not None and self.duration_s is not None:
            raise ValueError("give end_s or duration_s, not both")
        if self.axis is not None and not any(self.axis):
            raise ValueError("axis is zero. Give a direction in body axes, or remove it to have one drawn")
        if self.kind == "entry_time" and abs(self.offset_s) > 60.0:
            raise ValueError("offset_s of an entry_time fault must lie within 60 s")
        return self

    def check_against(self, scenario: "Scenario", place: str) -> None:
        """Raise ValueError if this fault contradicts the rest of the scenario. `place` is its dotted key."""
        for key, known in (("sensor", scenario.sensors), ("from_segment", scenario.segments)):
            if (name := getattr(self, key)) and name not in known:
                raise ValueError(f"{place}.{key}: there is no '{name}'. {suggest(name, known)}")
        if self.sensor and self.kind == "false_lock" and scenario.sensors[self.sensor].kind != "radar":
            raise ValueError(f"{place}.sensor: '{self.sensor}' is no radar. Only a radar has a false lock")
