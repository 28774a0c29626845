"""The whole scenario, and the checks that span its tables."""

import math
from difflib import get_close_matches
from string import digits
from typing import Any, Self, TypeVar

import tomli_w
from pydantic import Field, model_validator

from scenarios.common.errors import InputError, suggest
from scenarios.common.notebook import summary_html
from scenarios.config.schema.base import Name, Section
from scenarios.config.schema.entry import Entry
from scenarios.config.schema.faults import Fault
from scenarios.config.schema.sensors import Imu, Sensor, Sheet
from scenarios.config.schema.settings import Reconstruction, Simulation
from scenarios.config.schema.start import completed
from scenarios.config.schema.vehicle import Aerodynamics, Segment, Steering, Vehicle
from scenarios.config.schema.world import Atmosphere, Planet, PressureField, Site, Terrain, Wind

Kind = TypeVar("Kind", bound=Sheet)

RESERVED_EVENTS = ("entry", "touchdown")


class Scenario(Section):
    """All that is known before a flight: planet, entry state, vehicle, sensors, uncertainties and settings.

    Make one with `scenarios.load`. It is immutable, and each attribute is the TOML key or table of that name.

    Examples
    --------
    >>> import scenarios
    >>> scenario = scenarios.load("msl")
    >>> scenario.sensors["imu"].rate_hz
    200.0
    """

    name: str
    """Shown in reports. Not inherited: without it, the file's name."""
    description: str = ""
    """One line. Not inherited."""
    planet: Planet
    site: Site
    entry: Entry
    vehicle: Vehicle | None = None
    aerodynamics: Aerodynamics = Aerodynamics()
    steering: Steering | None = None
    segments: dict[Name, Segment] = Field(default_factory=dict)
    atmosphere: Atmosphere = Atmosphere()
    pressure_field: PressureField = PressureField()
    wind: Wind = Wind()
    terrain: Terrain = Terrain()
    sensors: dict[Name, Sensor] = Field(default_factory=dict)
    faults: dict[Name, Fault] = Field(default_factory=dict)
    simulation: Simulation = Simulation()
    reconstruction: Reconstruction = Reconstruction()

    @model_validator(mode="before")
    @classmethod
    def _complete(cls, tree: Any) -> Any:
        return completed(tree)

    def _repr_html_(self) -> str:
        entry, vehicle = self.entry, self.vehicle
        motion = f"{entry.speed_m_s:g} m/s ({entry.frame}), flight path {entry.flight_path_deg:g} deg"
        rows = {
            "Description": self.description,
            "Start": f"{entry.radius_km - self.site.radius_km:z.1f} km above the site, "
            + ("at rest" if entry.at_rest else motion),
            "Vehicle": f"{vehicle.mass_kg:g} kg" if vehicle else "",
            "Segments": ", ".join(self.sequence()),
            "Sensors": ", ".join(self.sensors),
            "Faults": ", ".join(self.faults),
        }
        return summary_html(f"Scenario {self.name}", rows)

    @property
    def is_entry(self) -> bool:
        """Whether a known vehicle descends into the atmosphere, so that its drag measures the air."""
        entry = self.entry
        descends = entry.speed_m_s > 0.0 and entry.flight_path_deg < 0.0
        return self.vehicle is not None and descends and entry.speed_m_s >= self.planet.slowest_entry_m_s

    @property
    def known_vehicle(self) -> Vehicle:
        """The vehicle, for what cannot do without one."""
        if self.vehicle is None:
            raise InputError(
                f"vehicle: the scenario '{self.name}' has none, and this needs one. Add [vehicle]."
            )
        return self.vehicle

    @property
    def heating_factor(self) -> float:
        """An entry's heat flux is this times sqrt(density) V^3. NaN if the scenario does not give it."""
        radius = self.vehicle.nose_radius_m if self.vehicle and self.is_entry else None
        return (self.planet.sutton_graves or math.nan) / math.sqrt(radius or math.nan)

    def sheets(self, kind: type[Kind]) -> dict[str, Kind]:
        """The data sheets of one kind of sensor.

        Parameters
        ----------
        kind : type
            A class of `scenarios.config.schema.sensors`. `Sheet` selects every sensor.

        Returns
        -------
        dict
            The sheets by sensor name. Those marked `perfect` come without their errors.

        Examples
        --------
        >>> import scenarios
        >>> from scenarios.config.schema.sensors import Imu
        >>> sorted(scenarios.load("mer").sheets(Imu))
        ['backshell_imu', 'rover_imu']
        """
        return {name: sheet.effective() for name, sheet in self.sensors.items() if isinstance(sheet, kind)}

    def sequence(self) -> dict[str, Segment]:
        """The segments that follow the entry.

        Returns
        -------
        dict
            The segments by name, in flight order.

        Examples
        --------
        >>> import scenarios
        >>> list(scenarios.load("phoenix").sequence())[:2]
        ['parachute', 'heat_shield']
        """
        order = ["entry", *(name for name, segment in self.segments.items() if segment.after is None)]
        waiting = {name: segment.after for name, segment in self.segments.items() if segment.after}
        for second, shared in waiting.items():
            if (first := next(own for own in waiting if waiting[own] == shared)) != second:
                raise ValueError(
                    f"segments.{second}.after: '{first}' follows '{shared}' too. Put one after the other"
                )
        while waiting:
            name = next((name for name, before in waiting.items() if before in order), None)
            if name is None:
                name, before = next(iter(waiting.items()))
                raise ValueError(f"segments.{name}.after: '{before}' never flies. {suggest(before, order)}")
            order.insert(order.index(waiting.pop(name)) + 1, name)
        return {name: self.segments[name] for name in order[1:]}

    def site_place(self) -> tuple[float, float]:
        """Where the atmosphere's column stands.

        Returns
        -------
        latitude, longitude : float
            In degrees: the site's, or else the entry's.

        Examples
        --------
        >>> import scenarios
        >>> scenarios.load("msl").site_place()
        (-4.6, 137.44)
        """
        site, entry = self.site, self.entry
        return (
            entry.latitude_deg if site.latitude_deg is None else site.latitude_deg,
            entry.longitude_deg if site.longitude_deg is None else site.longitude_deg,
        )

    def to_toml(self) -> str:
        """Write out every value, with inheritance and defaults resolved.

        Returns
        -------
        str
            TOML text. Saved as a file, it loads as this scenario.

        Examples
        --------
        >>> import scenarios
        >>> scenarios.load("phoenix").to_toml().splitlines()[0]
        'name = "phoenix"'
        """
        return tomli_w.dumps(self.model_dump(mode="json", exclude_none=True))

    @model_validator(mode="after")
    def _check_geometry(self) -> Self:
        reference = self.planet.reference_radius_km
        for key, radius, most in (("site", self.site.radius_km, 1.1), ("entry", self.entry.radius_km, 2.0)):
            if not 0.9 * reference < radius < most * reference:
                raise ValueError(
                    f"{key}.radius_km: {radius:g} is far from the planet's {reference:g} km. "
                    "Give the distance from the centre, in km"
                )
        orbital = (self.planet.gm_m3_s2 / (1e3 * self.entry.radius_km)) ** 0.5
        if self.vehicle and self.entry.flight_path_deg >= 0.0 and self.entry.speed_m_s > 0.5 * orbital:
            raise ValueError(
                f"entry.flight_path_deg: {self.entry.flight_path_deg:g} is refused. That is a level or "
                "climbing entry. The flight-path angle is negative down"
            )
        if self.entry.radius_km <= self.site.radius_km and self.is_entry:
            raise ValueError("entry.radius_km: the entry is not above site.radius_km. Correct one of them")
        if (
            self.entry.radius_km > self.site.radius_km + 50.0
            and self.vehicle
            and 1.0 < self.entry.speed_m_s < 20.0
        ):
            raise ValueError(f"entry.speed_m_s: {self.entry.speed_m_s:g} looks like km/s. Give it in m/s")
        return self

    @model_validator(mode="after")
    def _check_sensors(self) -> Self:
        for name, sheet in self.sensors.items():
            sheet.check_against(self, f"sensors.{name}")
        return self

    @model_validator(mode="after")
    def _check_segments(self) -> Self:
        if self.segments and self.vehicle is None:
            raise ValueError("segments: they describe a vehicle, and the scenario has none. Add [vehicle]")
        mass = self.vehicle.mass_kg if self.vehicle else 0.0
        for name, segment in self.sequence().items():
            if name in RESERVED_EVENTS:
                raise ValueError(f"segments.{name}: every flight has an event of that name. Choose another")
            others = [other for other in self.segments if other.rstrip(digits) != name.rstrip(digits)]
            if segment.changes_nothing() and (meant := get_close_matches(name, others, n=1, cutoff=0.8)):
                raise ValueError(
                    f"segments.{name}: a new segment that changes nothing. Did you mean '{meant[0]}'?"
                )
            if self.is_entry and segment.engine and segment.engine.kind == "boost":
                raise ValueError(f"segments.{name}.engine.kind: an entry has no boost. Use retro")
            canopy = segment.canopy
            if canopy and canopy.wrist_rate_deg_s and canopy.wrist_hz * self.simulation.step_s > 0.05:
                raise ValueError(
                    f"segments.{name}.canopy.wrist_hz: a period needs 20 steps or more. "
                    f"Shorten simulation.step_s to {0.05 / canopy.wrist_hz:.2g}"
                )
            mass -= segment.mass_drop_kg
            if mass <= 0.0:
                raise ValueError(
                    f"segments.{name}.mass_drop_kg: the drops so far exceed vehicle.mass_kg. "
                    "Give smaller drops, or put segments = false under `extends` to inherit none"
                )
        return self

    @model_validator(mode="after")
    def _check_names(self) -> Self:
        for name, fault in self.faults.items():
            fault.check_against(self, f"faults.{name}")
        if (imu := self.reconstruction.imu) and imu not in self.sheets(Imu):
            raise ValueError(f"reconstruction.imu: there is no '{imu}'. {suggest(imu, [*self.sheets(Imu)])}")
        return self
