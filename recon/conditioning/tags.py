"""The first step of conditioning: each sensor's time tags are mended."""

import math
from dataclasses import replace

import numpy as np

from recon.common.findings import Notes
from recon.conditioning.imu.increments import with_true_intervals
from recon.conditioning.signals.edits import Edit
from recon.conditioning.signals.retiming import Retimed, retimed
from recon.conditioning.signals.samples import INCREMENTS, Edited, refuse_faulty_clock
from scenarios import InputError, Record, Scenario, Stream
from scenarios.common.constants import Array
from scenarios.common.times import SAME_TIME
from scenarios.config.schema.sensors import Sampled
from scenarios.records.catalogue import PARTS, QUANTITIES
from scenarios.records.remarks import LISTED, some_of
from scenarios.records.series import FEW, repeated_tags, stray_tags
from scenarios.records.wraps import find_wraps, range_in_words

SAMPLED = {name: part for part in PARTS if issubclass(part.sheet, Sampled) for name in part.measurements}


def _measured(stream: Stream) -> dict[str, Array]:
    return {name: own for name, own in stream.data.items() if QUANTITIES[name].kind == "measurement"}


def _as_read(name: str, stream: Stream, record: Record) -> Edited:
    """With the flags of the tags that were mended while its tables were read."""
    edited = Edited(stream.time, stream.data, np.zeros(len(stream.time), dtype=np.uint16))
    for remark in (own for own in record.remarks if own.retimed):
        if any(name in (sensor, *(f"{sensor}_{part.name}" for part in PARTS)) for sensor in remark.sensors):
            first, last = np.array(sorted(remark.retimed)).T
            span = np.searchsorted(first - SAME_TIME, stream.time) - 1
            edited.flag(Edit.RETIMED, (span >= 0) & (stream.time <= last[span] + SAME_TIME))
    return edited


def _without_bad_tags(name: str, stream: Edited, entry: float, notes: Notes) -> Edited:
    """Wraps and single bad tags, in a record that did not come through the tables' reader."""
    if (wraps := find_wraps(stream.time)) and not len(wraps.unsure):
        stream.flag(Edit.RETIMED, wraps.time != stream.time)
        stream = replace(stream, time=wraps.time)
        text = f"The time of '{name}' wraps at {range_in_words(wraps.period)}. It is unwrapped."
        notes.repaired("a time counter that wraps", "unwrapped it", text)
    values = np.column_stack(list(_measured(stream).values()))
    strays = stray_tags(stream.time, values)
    if count := len(bad := np.union1d(strays.moved, strays.dropped)):
        places = [f"row {row + 1} ({stream.time[row] - entry:.9g} s)" for row in bad[:LISTED]]
        notes.repaired(
            f"single time tags of '{name}'",
            "placed their rows between their neighbours, or left them out",
            f"'{name}' has a duplicate or corrupt time tag in {some_of(places, count)}. Each such row is "
            f"placed between its neighbours, or is left out if it has no place there.",
        )
        stream.flag(Edit.RETIMED, strays.moved)
        stream = replace(stream, time=strays.time).rows(np.delete(np.arange(len(values)), strays.dropped))
    return stream


def _on_its_clock(
    name: str, stream: Edited, fit: Retimed, sigma: float, entry: float, notes: Notes
) -> Edited:
    """`sigma` is that of the fitted clock's offset."""
    stream = replace(stream.rows(fit.order), time=fit.time)
    stream.flag(Edit.RETIMED, fit.moved)
    main = max(fit.stretches, key=lambda own: own.rows.stop - own.rows.start)
    notes.repaired(
        f"the time tags of '{name}'",
        f"put {fit.moved.sum():,} rows on a fitted clock of {1.0 / main.interval:.6g} Hz",
        f"The time tags of '{name}' are late, jittered or bunched: {fit.moved.sum():,} of {len(fit.time):,} "
        f"stand up to {1e3 * fit.furthest:.4g} ms from a steady clock of {1.0 / main.interval:.6g} Hz. That "
        f"clock is used in their place"
        + f", and its offset's sigma grows by {1e3 * sigma:.3g} ms" * (sigma > 1e-5)
        + ".",
        *(fit.time[fit.moved][[0, -1]] - entry).tolist(),
    )
    return stream


def _check_repeats(name: str, stream: Edited, entry: float, notes: Notes) -> None:
    """Rows that still share a tag are averaged later, if they are few."""
    values = np.column_stack(list(_measured(stream).values()))
    refuse_faulty_clock(stream.time, values, name)
    if count := len(times := repeated_tags(stream.time, values) - entry):
        places = some_of([f"{time:.9g} s" for time in times[:LISTED]], count)
        found = f"'{name}' has two different values at one time, at {places} from the entry"
        if count > max(2.0, FEW * len(values)):
            raise InputError(
                f"The record's {found}, and no steady clock fits its tags. Write the time with more digits. "
                f"If its table holds two sensors, choose one with record.where."
            )
        notes.repaired(
            f"duplicate time tags of '{name}'", "merged their rows", f"{found}. They are averaged."
        )


def _with_offset_sigma(scenario: Scenario, name: str, stream: Stream, sigma: float) -> Scenario:
    """The stream's data sheet is its own, or else the first of its kind."""
    sheets = scenario.sheets(SAMPLED[next(iter(_measured(stream)))].sheet)
    key = next((own for own in (name, name.rpartition("_")[0], *sheets) if own in sheets), "")
    if not isinstance(sheet := sheets.get(key), Sampled):
        return scenario
    wider = sheet.model_copy(update={"clock_offset_s": math.hypot(sheet.clock_offset_s, sigma)})
    return scenario.model_copy(update={"sensors": {**scenario.sensors, key: wider}})


def with_mended_tags(scenario: Scenario, record: Record, notes: Notes) -> tuple[Scenario, Record]:
    """The record on its sensors' own clocks, and the scenario with the uncertainty of those."""
    for remark in record.remarks:
        if remark.suspect:
            notes.suspect(remark.cause, remark.text)
        elif remark.cause:
            notes.repaired(remark.cause, remark.action, remark.text)
        else:
            notes.warn(remark.text)
    streams, entry = dict(record.streams), record.entry_time(scenario)
    for name, given in record.holding(*SAMPLED).items():
        if len(given.time) < 2:
            continue
        stream = _without_bad_tags(name, _as_read(name, given, record), entry, notes)
        if (fit := retimed(stream.time, _measured(stream))) and fit.stretches:
            sigma = max(own.offset_sigma for own in fit.stretches)
            stream = _on_its_clock(name, stream, fit, sigma, entry, notes)
            scenario = _with_offset_sigma(scenario, name, stream, sigma)
        if not (np.diff(stream.time) > 0.0).all():
            _check_repeats(name, stream, entry, notes)
        if stream.data.keys() & set(INCREMENTS):
            stream = with_true_intervals(name, stream, fit, entry, notes)
        streams[name] = stream
    return scenario, replace(record, streams=streams)
