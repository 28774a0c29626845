"""What every test shares."""

import os

import pytest
from hypothesis import settings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=40)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def write_pds3():
    """Write a PDS3 table and its label. Each column is a name, a printf format, values, and more keys."""

    def write(label, columns, separator=",", **stated):
        cells = [[form % value for value in values] for _, form, values, _ in columns]
        rows = [separator.join(row) + "\r\n" for row in zip(*cells, strict=True)]
        label.with_suffix(".tab").write_bytes("".join(rows).encode())
        table = {"INTERCHANGE_FORMAT": "ASCII", "ROW_BYTES": len(rows[0]), "ROWS": len(rows)} | stated
        lines = ["PDS_VERSION_ID = PDS3", "RECORD_TYPE = FIXED_LENGTH", f"RECORD_BYTES = {len(rows[0])}"]
        lines += [f'^TABLE = "{label.stem.upper()}.TAB"', "OBJECT = TABLE", f"COLUMNS = {len(columns)}"]
        lines += [f"{key} = {value}" for key, value in table.items()]
        start = 1
        for (name, _, _, keys), own in zip(columns, cells, strict=True):
            about = {
                "NAME": f'"{name}"',
                "DATA_TYPE": "ASCII_REAL",
                "START_BYTE": start,
                "BYTES": len(own[0]),
            }
            lines += [
                "OBJECT = COLUMN",
                *(f"{k} = {v}" for k, v in (about | keys).items()),
                "END_OBJECT = COLUMN",
            ]
            start += len(own[0]) + len(separator)
        label.write_bytes("\r\n".join([*lines, "END_OBJECT = TABLE", "END", ""]).encode())
        return label

    return write
