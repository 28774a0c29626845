"""A Parquet file as a DataFrame, with the units of its fields."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

from scenarios.common.errors import InputError
from scenarios.common.limits import ARRAY_BYTES, MOST_COLUMNS, MOST_ROWS, check_count, check_size
from scenarios.common.packing import reading

if TYPE_CHECKING:
    import pandas as pd

BATCH = 8192  # rows unpacked at a time


def _check_stated_size(place: str, source: Any) -> list[str]:
    """Also gives the columns of text that can stay as dictionaries, where a repeated value is held once."""
    about = source.metadata
    check_count(place, about.num_rows, MOST_ROWS, "rows")
    check_count(place, about.num_columns, MOST_COLUMNS, "columns")
    groups = [about.row_group(index) for index in range(about.num_row_groups)]
    columns = [about.schema.column(index) for index in range(about.num_columns)]
    sizes = [about.num_rows * max(own.length, 8) for own in columns]
    check_size(place, max(sum(sizes), sum(own.total_byte_size for own in groups)), ARRAY_BYTES)
    texts = []
    for index, column in enumerate(columns):
        if column.max_repetition_level or column.physical_type == "BYTE_ARRAY":
            source.reader.scan_contents([index])  # it raises on damage that would abort in `column` below
            chunks = [own.column(index) for own in groups]
            sizes[index] = sum(own.num_values for own in chunks) * max(column.length, 8)
            check_size(place, sum(sizes), ARRAY_BYTES)
            deltas = any(name.startswith("DELTA") for own in chunks for name in own.encodings)
            texts += [column.path] * (column.physical_type == "BYTE_ARRAY" and not deltas)
    return texts


def read_parquet(path: Path) -> "pd.DataFrame":
    """A struct's members become columns such as `accel_x`. A list stays whole, in one cell."""
    import pyarrow as pa
    import pyarrow.parquet as pq

    with reading(path, "Parquet"), path.open("rb") as file:
        source = pq.ParquetFile(file)
        about, texts = source.metadata, _check_stated_size(str(path), source)
        source = pq.ParquetFile(file, metadata=about, read_dictionary=texts, page_checksum_verification=True)
        batches, size = [], 0
        for batch in source.iter_batches(BATCH, use_threads=False):
            check_size(str(path), size := size + batch.nbytes, ARRAY_BYTES)
            batches.append(batch)
        table = pa.Table.from_batches(batches, source.schema_arrow)
        if table.num_rows != about.num_rows:
            raise InputError(
                f"{path}: it lacks some of its {about.num_rows:,} rows, so it is damaged. Copy it again."
            )
        table.validate(full=True)
        units = {}
        for field in table.schema:
            for own in field.flatten():
                notes = (field.metadata or {}) | (own.metadata or {})
                if unit := notes.get(b"units") or notes.get(b"unit"):
                    units[own.name] = unit.decode(errors="replace")
        frame: pd.DataFrame = table.flatten().to_pandas(integer_object_nulls=True, use_threads=False)
        stated = json.loads((about.metadata or {}).get(b"PANDAS_ATTRS", b"{}"))
        units |= stated["units"] if isinstance(stated.get("units"), dict) else {}
        members = {
            own.name for field in table.schema if pa.types.is_struct(field.type) for own in field.flatten()
        }
        names = {name: name.replace(".", "_") for name in members}
        frame = frame.rename(columns=names) if names else frame
        frame.attrs = stated | {"units": {names.get(name, name): unit for name, unit in units.items()}}
    return frame
