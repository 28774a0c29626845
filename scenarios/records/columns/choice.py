"""Which of a file's tables belong to the record."""

from collections.abc import Sequence

from scenarios.common.errors import InputError
from scenarios.records.columns.assembly import HELP
from scenarios.records.columns.layout import Reading
from scenarios.records.columns.names import known_name
from scenarios.records.columns.quantities import Columns
from scenarios.tables.arrays import Source
from scenarios.tables.dates import why_unclear
from scenarios.tables.delimited import Table
from scenarios.tables.forms.parts import TOP, listed


def _held(sources: Sequence[Source]) -> str:
    sentences = []
    for own in [own for own in sources if own.headings or own.part][:6]:
        names = ", ".join(name for name, _ in own.headings[:12]) or "nothing that can be read"
        sentences.append(f"{listed([own.part]) if own.part else 'It'} has: {names}.")
    return " ".join(sentences)


def _refuse_rivals(found: Sequence[tuple[Source, Columns]], place: str) -> None:
    """Two parts with one column may be two flights, or raw and calibrated values. Only the user knows."""
    parts: dict[str, dict[str, None]] = {}
    for source, columns in found:
        for name in filter(known_name, sorted(columns.found.keys() - {"time", "event"})):
            parts.setdefault(name, {})[source.part] = None
    for name, rivals in parts.items():
        if len(rivals) > 1:
            raise InputError(
                f"{place}: {name} is in each of {listed(rivals)}. Say which to read, in [record]: "
                f'within = "{next(iter(rivals)) or TOP}". A list of names joins them.'
            )


def _check_time(source: Source, columns: Columns) -> None:
    """Name the true cause where the clock's reader would ask for a unit in a header."""
    index = columns.index("time")
    name = source.headings[index][0]
    first = (
        source.rows[0][index] if isinstance(source, Table) else "".join(map(str, source.columns[index][:1]))
    )
    if not columns.reading.clock_ticks and (cause := why_unclear(first)):
        raise InputError(
            f"{source.place} {source.where(0)}: {name}: '{first.strip():.40}' {cause}. Write UTC as in "
            "1997-07-04T16:51:50.482, or give seconds."
        )
    units = (own.unit or source.headings[columns.index(ours)][1] for ours, own in columns.found.items())
    numeric = not isinstance(source, Table) and source.columns[index].dtype.kind in "fiu"
    if numeric and name != "sclk" and not any(units):
        names = {ours: source.headings[columns.index(ours)][0] for ours in list(columns.found)[:4]}
        example = ", ".join(
            f'{ours} = "{own} [{"s" if ours == "time" else "UNIT"}]"' for ours, own in names.items()
        )
        raise InputError(
            f"{source.place}: column '{name}' has no unit, nor has any other. Give them in [record]: "
            f"columns = {{ {example} }}."
        )


def tables_of_record(
    sources: Sequence[Source], place: str, reading: Reading
) -> tuple[list[Columns], list[str]]:
    """The tables that hold a sensor's values, and the names of the parts that are passed over."""
    found = [(source, Columns(source, reading)) for source in sources]
    if len(found) != 1:
        found = [(source, own) for source, own in found if own.found.keys() - {"time"}]
    if not found:
        raise InputError(f"{place}: no sensor's values lie along a time. {HELP} {_held(sources)}".strip())
    if not reading.within:
        _refuse_rivals(found, place)
    for source, own in found:
        if "time" in own:
            _check_time(source, own)
    used = {"", *(source.part for source, _ in found)}
    return [own for _, own in found], list(dict.fromkeys(own.part for own in sources if own.part not in used))
