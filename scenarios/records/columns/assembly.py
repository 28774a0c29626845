"""Tables to a record: one clock, the sensors' streams, and the events."""

import re
from dataclasses import dataclass, field
from decimal import Decimal

import numpy as np

from scenarios.common.constants import Array
from scenarios.common.errors import InputError
from scenarios.common.units import plain_name
from scenarios.config.schema.sensors.imu import ACCELEROMETER
from scenarios.records.columns.attitude import attitude_passed_over, with_attitude
from scenarios.records.columns.clock import AN_EXAMPLE, LARGE, Times, one_time, read_times
from scenarios.records.columns.counters import Counted, place_in_cycles
from scenarios.records.columns.interleaving import check_one_sensor
from scenarios.records.columns.layout import Layout, Reading
from scenarios.records.columns.pieces import Piece, merged, pieces_of, streams_of, without_spans
from scenarios.records.columns.quantities import Columns, quantities_of
from scenarios.records.record import Record
from scenarios.records.remarks import Remark

HELP = "Name the columns as in 'time [s], accel_axial [g]', or map yours in [record.columns]."


@dataclass
class Assembly:
    """Builds a record table by table. It keeps only the numbers, so that each table's text can be freed."""

    layout: Layout
    origin: str  # of the layout
    synthetic: bool = False
    tables: list[Counted] = field(default_factory=list)
    passed_over: list[Remark] = field(default_factory=list)
    events: dict[str, float] = field(default_factory=dict)
    epoch_s: int | None = None
    headers: dict[str, str] = field(default_factory=dict)

    def _on_the_clock(self, times: Times, reading: Reading, place: str) -> Array:
        """Times in seconds on the record's clock. With a UTC epoch, plain seconds count from it."""
        if reading.epoch is not None:
            epoch, utc = one_time(reading.epoch, f"{self.origin}: record.epoch", reading.clock_ticks)
            if utc or not times.utc:
                times = Times(0, times.since(epoch if utc == times.utc else Decimal(0)))
        if times.utc:
            raise InputError(
                f"{place}: its times are UTC, which needs a zero. Give the entry's time in the TOML file, as "
                f'in [record] epoch = "{AN_EXAMPLE}".'
            )
        if self.epoch_s is None:
            self.epoch_s = times.whole
        return times.since(self.epoch_s)

    def _add_event(self, name: str, time: float, place: str) -> None:
        if not re.fullmatch(r"\w{1,60}", key := plain_name(name), re.ASCII):
            raise InputError(f"{place}: '{name:.40}' is no event's name. Use a segment's, such as parachute.")
        if self.events.setdefault(key, time) != time:
            raise InputError(f"{place}: the event '{key}' has two different times. Remove one.")

    def add(self, columns: Columns, sensor: str) -> None:
        source = columns.source
        if "time" not in columns:
            raise InputError(f"{source.place}: no column named 'time'. {HELP} It has: {columns.header()}.")
        if not len(source.cells(index := columns.index("time"))):
            raise InputError(f"{source.place}: it has no rows. Check that this is the table that you meant.")
        reading, line = columns.reading, columns.found["time"].polynomial
        times = read_times(source, index, columns.unit("time"), reading.clock_ticks, line)
        time = self._on_the_clock(times, reading, source.place)
        shown = time if times.utc else times.since(0)
        for row in np.flatnonzero(np.isin(shown, [fill for fill in reading.fill if fill < 0.0]))[:1]:
            if row and shown[row - 1] > shown[row] and (np.diff(shown) > 0.0).mean() > 0.9:
                raise InputError(
                    f"{source.place} {source.where(int(row))}: the time is a fill value. Remove the row."
                )
        table, zero = Counted.of(source, times, reading), float(np.median(shown - time))
        table.zero, time = times.offset - zero, time + table.added
        data = with_attitude(columns, quantities_of(columns))
        table.pieces = list(pieces_of(source, time, zero, data, sensor))
        check_one_sensor(columns, time, data)
        if "event" in columns:
            for row, name in enumerate(source.cells(columns.index("event"))):
                if name.strip().lower() not in ("", "nan"):
                    table.events.append((name, float(time[row]), f"{source.place} {source.where(row)}"))
        elif not table.pieces:
            raise InputError(
                f"{source.place}: no values of any sensor. {HELP} The header has: {columns.header()}."
            )
        self.tables.append(table)
        self.passed_over += attitude_passed_over(columns)
        self.headers[source.place] = columns.header()

    def _placed(self) -> tuple[list[Piece], list[Remark]]:
        """Every table's pieces in their counter's cycle, less what is to be ignored. Adds the events."""
        if (self.layout.where or self.layout.attitude) and all(
            table.reading is not self.layout for table in self.tables
        ):
            raise InputError(
                f"{self.origin}: record: its where and attitude are for tables that it does not list, and "
                f"none is given. Move them under [record.tables.NAME]."
            )
        place_in_cycles(self.tables)
        pieces, remarks = [], list(self.layout.remarks)
        for table in self.tables:
            own = [piece.later(table.shift) if table.shift else piece for piece in table.pieces]
            remarks += [*table.remarks(), *(remark for piece in own for remark in piece.remarks)]
            if spans := table.reading.ignore:
                own = [without_spans(piece, np.array(spans) - (self.epoch_s or 0)) for piece in own]
            for name, time, place in table.events:
                self._add_event(name, time + table.shift, place)
            pieces += own
        if not any(piece.part.name.endswith(("gyro", "attitude")) for piece in pieces):
            remarks += self.passed_over
        return pieces, list(dict.fromkeys(remarks))

    def record(self, source: str) -> Record:
        pieces, remarks = self._placed()
        for name, text in self.layout.events.items():
            place = f"{self.origin}: record.events.{name}"
            seconds, utc = one_time(text, place, self.layout.clock_ticks)
            whole = int(seconds) if abs(seconds) >= LARGE else 0
            time = self._on_the_clock(
                Times(whole, np.array([float(seconds - whole)]), utc), self.layout, place
            )
            self._add_event(name, float(time[0]), place)
        pieces = merged(pieces)
        for piece in (piece for piece in pieces if piece.part.name == ACCELEROMETER):
            if all(
                np.isnan(piece.data[name][:, 0]).all()
                for name in piece.part.measurements
                if name in piece.data
            ):
                raise InputError(
                    f"{piece.place}: no values along the axis. Give them in a column accel_axial, "
                    "accel_x or delta_velocity_x."
                )
        if not any(piece.part.name == ACCELEROMETER for piece in pieces):
            held = " ".join(f"{place} has: {header}." for place, header in self.headers.items())
            raise InputError(f"The record has no accelerometer, which every method needs. {HELP} {held}")
        return Record(
            streams_of(pieces),
            events=self.events,
            synthetic=self.synthetic or self.layout.synthetic,
            source=self.layout.source or source,
            epoch_s=self.epoch_s or 0,
            remarks=tuple(remarks),
        )
