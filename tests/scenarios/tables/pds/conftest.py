import pytest

ROWS = b"  0.00, -10.500\r\n  1.00, -99.000\r\n  2.00, -30.500\r\n  3.00, -40.250\r\n"
TIME = {"NAME": "TIME", "DATA_TYPE": "ASCII_REAL", "START_BYTE": 1, "BYTES": 6, "UNIT": '"SECOND"'}
ACCEL = {"NAME": "ACCEL_X", "DATA_TYPE": "ASCII_REAL", "START_BYTE": 8, "BYTES": 8, "UNIT": '"M/S**2"'}


def _block(name, keys, inner=""):
    lines = "".join(f"  {key} = {value}\r\n" for key, value in keys.items() if value is not None)
    return f"OBJECT = {name}\r\n{lines}{inner}END_OBJECT = {name}\r\n"


@pytest.fixture(scope="session")
def block():
    """The text of a PDS3 object. A key that is None is left out."""
    return _block


@pytest.fixture(scope="module")
def pds3(tmp_path_factory):
    """Write a product: by default four rows of a time and an acceleration, whose second is a fill."""
    folder = tmp_path_factory.mktemp("pds3")

    def pds3(data=ROWS, accel=(), table=(), columns=None, pointer='"A.TAB"', name="TABLE", head=""):
        """`accel` and `table` change those objects' keys, and `columns` replaces the text of both columns."""
        if columns is None:
            columns = _block("COLUMN", TIME) + _block(
                "COLUMN", ACCEL | {"MISSING_CONSTANT": -99.0} | dict(accel)
            )
        keys = {"INTERCHANGE_FORMAT": "ASCII", "ROWS": 4, "ROW_BYTES": 17} | dict(table)
        head = head or f"RECORD_TYPE = FIXED_LENGTH\r\nRECORD_BYTES = {keys['ROW_BYTES']}\r\n"
        text = f"PDS_VERSION_ID = PDS3\r\n{head}^{name} = {pointer}\r\n{_block(name, keys, columns)}END\r\n"
        (folder / "A.TAB").write_bytes(data)
        (label := folder / "A.LBL").write_bytes(text.encode())
        return label

    pds3.ROWS, pds3.TIME, pds3.ACCEL = ROWS, TIME, ACCEL
    return pds3
