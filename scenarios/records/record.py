"""The record: what a mission has after its flight, and no more."""

import json
import math
import os
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from numbers import Real
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import numpy as np

from scenarios.common.constants import Array
from scenarios.common.errors import InputError, suggest
from scenarios.common.limits import MOST_ROWS
from scenarios.common.notebook import summary_html
from scenarios.config.loading import loads
from scenarios.config.schema.entry import Entry
from scenarios.config.schema.quantities import Numbered
from scenarios.config.schema.scenario import Scenario
from scenarios.datasets.files import check_dataset, provenance, write_dataset
from scenarios.records.catalogue import QUANTITIES
from scenarios.records.remarks import Remark

if TYPE_CHECKING:
    import xarray as xr


def _numbers(name: str, values: Any) -> Array:
    """As floats. Dates would turn into nanoseconds, and masked values into their fill, in silence."""
    try:
        if np.asarray(values).dtype.kind not in "mMc":
            return np.asarray(np.ma.filled(np.ma.asarray(values, dtype=float), np.nan))
    except (TypeError, ValueError):
        pass
    raise InputError(f"A stream's {name} is not an array of real numbers. Give floats in SI units.")


def _stored(dataset: "xr.Dataset", name: str, units: str) -> Array:
    if dataset[name].attrs.get("units", units) != units:
        raise ValueError(f"{name} is in {dataset[name].attrs['units']}, not {units}")
    return dataset[name].values


@dataclass(frozen=True, eq=False)
class Stream:
    """One sensor's samples.

    Parameters
    ----------
    time : array_like, shape (n,)
        Time tags in seconds, on the record's clock.
    data : mapping of str to array_like
        Each quantity in SI units, with a row for each time. NaN is a missing value. The data sheets declare
        the names and shapes: `acceleration` is (n, 3) in body axes, and `range` is (n,), or
        (n, k) for k beams.

    Raises
    ------
    InputError
        If a quantity is unknown, or has the wrong shape.

    Examples
    --------
    >>> import scenarios
    >>> radar = scenarios.Stream([300.0, 300.1], {"range": [1500.0, 1494.0]})
    >>> radar.data["range"].shape
    (2,)
    """

    time: Array
    data: Mapping[str, Array]

    def __post_init__(self) -> None:
        object.__setattr__(self, "time", _numbers("time", self.time))
        object.__setattr__(self, "data", {key: _numbers(key, self.data[key]) for key in self.data})
        if self.time.ndim != 1 or not np.isfinite(self.time).all():
            raise InputError("A stream's time must be a list of finite numbers.")
        if len(self.time) > MOST_ROWS:
            raise InputError(f"A stream has over {MOST_ROWS:,} samples. Cut it to the entry and descent.")
        shapes: dict[object, tuple[int, ...]] = {}  # a radar's ranges and rates have the same beams
        for name, values in self.data.items():
            if name not in QUANTITIES:
                raise InputError(f"A stream cannot hold '{name}'. {suggest(name, QUANTITIES)}")
            shape = (len(self.time), *QUANTITIES[name].sample_shape(values.shape[1:]))
            shape = shapes.setdefault(QUANTITIES[name].components, shape)
            if values.shape != shape:
                raise InputError(f"A stream's {name} has shape {values.shape}, where {shape} is needed.")


@dataclass(frozen=True, eq=False)
class Record:
    """The measurements of one flight.

    Parameters
    ----------
    streams : mapping of str to Stream
        The samples, by sensor name.
    entry : Entry, optional
        The navigated entry state.
    events : mapping of str to float, optional
        Reported event times, in seconds on the record's clock.
    synthetic : bool
        Whether the measurements were simulated.
    source : str
        Where they come from.
    scenario : Scenario, optional
        The scenario that the record was made with.
    epoch_s : int
        Whole seconds that were subtracted from every time, where a clock's count is too large for a float to
        hold exactly.
    remarks : tuple
        What reading the tables mended or passed over. Each has a `text`, which an estimate repeats.

    Examples
    --------
    >>> import scenarios
    >>> imu = scenarios.Stream([0.0, 1.0], {"acceleration": [[-0.1, 0.0, 0.0], [-0.2, 0.0, 0.0]]})
    >>> record = scenarios.Record({"imu": imu}, events={"parachute": 228.0})
    >>> list(record.streams)
    ['imu']
    """

    streams: Mapping[str, Stream]
    entry: Entry | None = None
    events: Mapping[str, float] = field(default_factory=dict)
    synthetic: bool = False
    source: str = ""
    scenario: Scenario | None = None
    epoch_s: int = 0
    remarks: tuple[Remark, ...] = ()

    def __post_init__(self) -> None:
        for name in self.streams:
            if not re.fullmatch(r"\w[\w -]*", str(name)):
                raise InputError(f"A stream cannot be named '{name}'. Use letters, digits and underscores.")
        for name, time in self.events.items():
            if not isinstance(time, Real) or not math.isfinite(time):
                raise InputError(f"The event '{name}' has the time {time!r}. Give seconds, or leave it out.")

    def _repr_html_(self) -> str:
        rows = {"Source": self.source}
        for name, own in self.streams.items():
            ends = dict.fromkeys(f"{end(own.time):.10g}" for end in (np.min, np.max) if len(own.time))
            span = f", {' to '.join(ends)} s" if ends else ""
            rows[f"Sensor {name}"] = (
                f"{', '.join(own.data)}: {len(own.time):,} sample{'s' * (len(own.time) != 1)}{span}"
            )
        rows["Events"] = ", ".join(f"{name} at {time:.10g} s" for name, time in self.events.items())
        return summary_html("Synthetic record" if self.synthetic else "Record", rows)

    def holding(self, *quantities: str) -> dict[str, Stream]:
        """Find streams by what they measure.

        Parameters
        ----------
        *quantities : str
            Keys of `Stream.data`.

        Returns
        -------
        dict
            The streams that have any of these quantities, by sensor name.

        Examples
        --------
        >>> import scenarios
        >>> list(scenarios.flight_record("phoenix").holding("surface_pressure"))
        ['weather']
        """
        return {name: stream for name, stream in self.streams.items() if stream.data.keys() & set(quantities)}

    def entry_time(self, scenario: Scenario) -> float:
        """The time of entry, on this record's time axis.

        Parameters
        ----------
        scenario : Scenario
            It gives the time on the record's clock, as `entry.time_s`.

        Returns
        -------
        float
            That time less `epoch_s`, in seconds.

        Examples
        --------
        >>> import scenarios
        >>> scenario = scenarios.load("phoenix", {"entry.time_s": 1246726316.796})
        >>> scenarios.Record({}, epoch_s=1246726000).entry_time(scenario)
        316.796
        """
        return float(Decimal(repr(scenario.entry.time_s)) - self.epoch_s)

    def to_dataset(self) -> "xr.Dataset":
        """Convert the record to one flat dataset.

        Returns
        -------
        xarray.Dataset
            Each sensor has a coordinate `<sensor>_time`, and variables `<sensor>_<quantity>` along it.

        Examples
        --------
        >>> import scenarios
        >>> scenarios.flight_record("phoenix").to_dataset().imu_acceleration.dims
        ('imu_time', 'axis')
        """
        import xarray as xr

        variables = {}
        for sensor, stream in self.streams.items():
            clock = f"{sensor}_time"
            variables[clock] = xr.Variable(clock, stream.time, {"units": "s", "long_name": "record's clock"})
            for name, values in stream.data.items():
                quantity, dims = QUANTITIES[name], [clock]
                if (
                    quantity.components and values.ndim == 2
                ):  # two sensors may differ in their numbers of ports
                    prefix = f"{sensor}_" if isinstance(quantity.components, Numbered) else ""
                    dims.append(prefix + quantity.components.dimension)
                variables[f"{sensor}_{name}"] = xr.Variable(
                    dims, values, {"units": quantity.units, "long_name": quantity.long_name}
                )
        attrs = provenance("record", self.scenario) | {
            "streams": json.dumps({sensor: list(stream.data) for sensor, stream in self.streams.items()}),
            "entry": self.entry.model_dump_json() if self.entry else "",
            "events": json.dumps({name: float(time) for name, time in self.events.items()}),
            "synthetic": int(self.synthetic),
            "source": self.source,
            "epoch_s": self.epoch_s,
        }
        if self.remarks:
            attrs["remarks"] = json.dumps([remark.model_dump() for remark in self.remarks])
        return xr.Dataset(variables, attrs=attrs)

    @classmethod
    def from_dataset(cls, dataset: "xr.Dataset", place: str = "the dataset") -> Self:
        """Make a record of a dataset that `to_dataset` gave.

        Parameters
        ----------
        dataset : xarray.Dataset
            With its attributes, and its units unchanged.
        place : str
            What to call the dataset in an error message.

        Returns
        -------
        Record

        Examples
        --------
        >>> import scenarios
        >>> dataset = scenarios.flight_record("phoenix").to_dataset()
        >>> list(scenarios.Record.from_dataset(dataset).streams)
        ['imu', 'fix', 'weather']
        """
        check_dataset(dataset, "record", place)
        attrs = dataset.attrs
        try:
            streams = {
                sensor: Stream(
                    _stored(dataset, f"{sensor}_time", "s"),
                    {name: _stored(dataset, f"{sensor}_{name}", QUANTITIES[name].units) for name in names},
                )
                for sensor, names in json.loads(attrs["streams"]).items()
            }
            return cls(
                streams,
                entry=Entry.model_validate_json(attrs["entry"]) if attrs["entry"] else None,
                events=json.loads(attrs["events"]),
                synthetic=bool(attrs["synthetic"]),
                source=attrs["source"],
                scenario=loads(attrs["scenario"], "its scenario") if attrs["scenario"] else None,
                epoch_s=int(attrs.get("epoch_s", 0)),
                remarks=tuple(map(Remark.model_validate, json.loads(attrs.get("remarks", "[]")))),
            )
        except (KeyError, ValueError, TypeError, AttributeError) as error:
            raise InputError(f"{place}: the record is damaged ({error!s:.200}). Write it again.") from None

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the record as netCDF, which `scenarios.read_record` reads back.

        Parameters
        ----------
        path : str or path
            The file. One that exists is replaced, once the new one is whole.

        Examples
        --------
        >>> import scenarios, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     scenarios.flight_record("phoenix").save(f"{folder}/record.nc")
        ...     scenarios.read_record(f"{folder}/record.nc").events
        {'backshell': 404.9}
        """
        write_dataset(self.to_dataset(), Path(path))
