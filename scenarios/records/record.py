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
from scenarios.config.loading import loads
from scenarios.config.schema.entry import Entry
from scenarios.config.schema.quantities import Numbered
from scenarios.config.schema.scenario import Scenario
from scenarios.datasets.files import check_dataset, provenance, write_dataset
from scenarios.records.catalogue import QUANTITIES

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
    """One sensor's samples, in SI units on the record's clock. NaN is a missing value."""

    time: Array
    data: Mapping[str, Array]

    def __post_init__(self) -> None:
        object.__setattr__(self, "time", _numbers("time", self.time))
        object.__setattr__(self, "data", {key: _numbers(key, self.data[key]) for key in self.data})
        if self.time.ndim != 1 or not np.isfinite(self.time).all():
            raise InputError("A stream's time must be a list of finite numbers.")
        if len(self.time) > MOST_ROWS:
            raise InputError(f"A stream has over {MOST_ROWS:,} samples. Cut it to the entry and descent.")
        for name, values in self.data.items():
            if name not in QUANTITIES:
                raise InputError(f"A stream cannot hold '{name}'. {suggest(name, QUANTITIES)}")
            shape = (len(self.time), *QUANTITIES[name].sample_shape(values.shape[1:]))
            if values.shape != shape:
                raise InputError(f"A stream's {name} has shape {values.shape}, where {shape} is needed.")


@dataclass(frozen=True, eq=False)
class Record:
    """Streams by sensor name, with the navigated entry state and reported event times where there are any."""

    streams: Mapping[str, Stream]
    entry: Entry | None = None
    events: Mapping[str, float] = field(default_factory=dict)
    synthetic: bool = False
    source: str = ""
    scenario: Scenario | None = None  # the one that it was made with
    epoch_s: int = 0  # taken off every time, where a clock's count is too large for a float to hold exactly

    def __post_init__(self) -> None:
        for name in self.streams:
            if not re.fullmatch(r"\w[\w -]*", str(name)):
                raise InputError(f"A stream cannot be named '{name}'. Use letters, digits and underscores.")
        for name, time in self.events.items():
            if not isinstance(time, Real) or not math.isfinite(time):
                raise InputError(f"The event '{name}' has the time {time!r}. Give seconds, or leave it out.")

    def holding(self, *quantities: str) -> dict[str, Stream]:
        """The streams that have any of these quantities."""
        return {name: stream for name, stream in self.streams.items() if stream.data.keys() & set(quantities)}

    def entry_time(self, scenario: Scenario) -> float:
        """The entry among this record's times."""
        return float(Decimal(repr(scenario.entry.time_s)) - self.epoch_s)

    def to_dataset(self) -> "xr.Dataset":
        """One flat dataset: each sensor has `<sensor>_time`, and `<sensor>_<quantity>` along it."""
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
        return xr.Dataset(variables, attrs=attrs)

    @classmethod
    def from_dataset(cls, dataset: "xr.Dataset", place: str = "the dataset") -> Self:
        """The inverse of `to_dataset`."""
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
            )
        except (KeyError, ValueError, TypeError, AttributeError) as error:
            raise InputError(f"{place}: the record is damaged ({error!s:.200}). Write it again.") from None

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write it as netCDF. `scenarios.read_record` reads it back."""
        write_dataset(self.to_dataset(), Path(path))
