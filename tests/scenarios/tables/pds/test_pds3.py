import struct

import numpy as np
import pytest

from scenarios import InputError, read_record
from scenarios.records.columns.sources import tables_in
from scenarios.tables.pds import read_product

EXPECTED = [-10.5, np.nan, -30.5, -40.25]
NAN = np.nan


def axial(label, **keys):
    return read_record(label, **keys).streams["imu"].data["acceleration"][:, 0]


def columns_of(label):
    table = read_product(label)
    return {name: table.numbers(index).tolist() for index, (name, _) in enumerate(table.headings)}


@pytest.mark.parametrize(
    "keys",
    [
        {"MISSING_CONSTANT": "-99.0 <M/S**2>"},
        {"MISSING_CONSTANT": "-9.9E+01 <M/S**2> /* none */"},
        {"MISSING_CONSTANT": '"-99.000"'},
        {"MISSING_CONSTANT": "{-1, -99}"},
        {"MISSING_CONSTANT": '"N/A"', "NULL_CONSTANT": -99, "SCALING_FACTOR": '"N/A"'},
        {"MISSING_CONSTANT": None, "INFINITY_CONSTANT": -99},
        {"MISSING_CONSTANT": None, "MISSING": -99},
        {"MISSING_CONSTANT": None, "LOW_INSTR_SATURATION": -99},
        {"MISSING_CONSTANT": None, "VALID_MINIMUM": -40.25, "VALID_MAXIMUM": -10.5},
        {"DATA_TYPE": "CHARACTER"},
        {"UNIT": '"M/S**2" /* never closed', "BYTES": "8 /* was\r\nOFFSET = 3 */"},
        {"DATA_TYPE": "REAL", "DESCRIPTION": '"Made as\r\nOFFSET = 3, /* and\r\nEND\r\n"'},
        {"START_BYTE": 7, "BYTES": 11},
    ],
    ids=str,
)
def test_every_way_of_declaring_a_fill_masks_it(pds3, keys):
    np.testing.assert_array_equal(axial(pds3(accel=keys)), EXPECTED)


@pytest.mark.parametrize("cell", [b"", b"UNK", b"N/A", b"NULL", b"********", b"-9.90D+1", b"-.99+002"])
def test_a_cell_without_a_value_does_not_unmask_the_fills_of_its_column(pds3, cell):
    label = pds3(pds3.ROWS.replace(b" -30.500", cell.rjust(8)))
    np.testing.assert_array_equal(axial(label), [-10.5, NAN, NAN, -40.25])


@pytest.mark.parametrize(
    ("data_type", "stored", "keys", "expected"),
    [
        ("MSB_INTEGER", struct.pack(">2h", -10, -32768), {"MISSING_CONSTANT": "16#8000#"}, -10),
        ("LSB_INTEGER", struct.pack("<2h", -10, -32768), {"MISSING_CONSTANT": 32768, "OFFSET": 1}, -9),
        (
            "INTEGER",
            struct.pack(">2h", 2, -32768),
            {"MISSING_CONSTANT": -327.68, "SCALING_FACTOR": 0.01},
            0.02,
        ),
        ("INTEGER", struct.pack(">2h", 30000, 5), {"NULL_CONSTANT": 5, "SCALING_FACTOR": 100}, 3e6),
        ("INTEGER", struct.pack(">2h", 50, 999), {"VALID_MAXIMUM": 9, "SCALING_FACTOR": 0.1}, 5),
        ("MSB_INTEGER", bytes.fromhex("fffffe 7fffff"), {"INVALID_CONSTANT": "16#7FFFFF#"}, -2),
        ("PC_UNSIGNED_INTEGER", struct.pack("<2H", 0xF00A, 0xFFFF), {"BIT_MASK": "2#1111#", "NULL": -1}, 10),
        ("IEEE_REAL", bytes.fromhex("3fc00000 ff7ffffb"), {"MISSING_CONSTANT": "16#FF7FFFFB#"}, 1.5),
        ("PC_REAL", struct.pack("<2f", 1.5, 1e32), {"MISSING_CONSTANT": "1.0E+32 <M/S**2>"}, 1.5),
        ("VAX_REAL", bytes.fromhex("c0c0 0000 8040 0000"), {"MISSING_CONSTANT": 1.0}, -1.5),
        ("VAX_DOUBLE", bytes.fromhex("c040 0000 0000 0000 0080 0000 0000 0000"), {}, 1.5),
        ("IBM_REAL", bytes.fromhex("c276a000 41100000"), {"MISSING_CONSTANT": 1.0}, -118.625),
        ("ASCII_INTEGER", b" 12-99", {"MISSING_CONSTANT": -99}, 12),
    ],
    ids=lambda own: own if isinstance(own, str) else "",
)
def test_a_binary_value_is_masked_as_stored_and_then_scaled(pds3, block, data_type, stored, keys, expected):
    size = len(stored) // 2
    column = block("COLUMN", {"NAME": "A", "DATA_TYPE": data_type, "START_BYTE": 1, "BYTES": size} | keys)
    label = pds3(stored, table={"INTERCHANGE_FORMAT": "BINARY", "ROWS": 2, "ROW_BYTES": size}, columns=column)
    np.testing.assert_array_equal(columns_of(label)["a"], [expected, NAN])


def test_prefixes_items_and_containers_place_each_byte(pds3, block):
    def column(name, start, **keys):
        own = {"NAME": name, "DATA_TYPE": "UNSIGNED_INTEGER", "START_BYTE": start, "BYTES": 1}
        return block("COLUMN", own | keys)

    inner = block("CONTAINER", {"START_BYTE": 2, "BYTES": 1, "REPETITIONS": 2}, column("B", 1))
    columns = block("CONTAINER", {"START_BYTE": 5, "BYTES": 3, "REPETITIONS": 2}, column("A", 1) + inner)
    columns += column("V", 1, BYTES=3, ITEMS=2, ITEM_BYTES=1, ITEM_OFFSET=2)
    table = {
        "INTERCHANGE_FORMAT": "BINARY",
        "ROWS": 2,
        "ROW_BYTES": 10,
        "ROW_PREFIX_BYTES": 2,
        "ROW_SUFFIX_BYTES": 1,
    }
    places = {"a_0": 6, "b_0": 7, "b_1": 8, "a_1": 9, "b_2": 10, "b_3": 11, "v_0": 2, "v_1": 4}
    found = columns_of(pds3(bytes(range(26)), table=table, columns=columns))
    assert found == {name: [place, place + 13] for name, place in places.items()}


def test_columns_go_by_their_bytes_and_fields_by_their_numbers_and_not_by_the_label_s_order(pds3, block):
    accel = pds3.ACCEL | {"MISSING_CONSTANT": -99}
    np.testing.assert_array_equal(
        axial(pds3(columns=block("COLUMN", accel) + block("COLUMN", pds3.TIME))), EXPECTED
    )
    fields = (
        own | {"START_BYTE": None, "FIELD_NUMBER": number} for own, number in ((accel, 2), (pds3.TIME, 1))
    )
    columns, data = (
        "".join(block("FIELD", own) for own in fields),
        pds3.ROWS.replace(b" ", b"").replace(b",", b";"),
    )
    label = pds3(data, table={"FIELD_DELIMITER": '"SEMICOLON"'}, columns=columns, name="SPREADSHEET")
    np.testing.assert_array_equal(axial(label), EXPECTED)


@pytest.mark.parametrize("line_end", [b"\r\n", b"\n"])
@pytest.mark.parametrize(
    ("pointer", "head"),
    [('("A.TAB", 3)', ""), ('("a.tab", 35 <BYTES>)', ""), ('("A.TAB", 3)', "RECORD_TYPE = STREAM\r\n")],
)
def test_a_pointer_finds_the_first_row_whatever_a_download_did_to_the_line_ends(
    pds3, pointer, head, line_end
):
    data = (2 * b"TIME  ,ACCEL_X \r\n" + pds3.ROWS).replace(b"\r\n", line_end)
    np.testing.assert_array_equal(axial(pds3(data, pointer=pointer, head=head)), EXPECTED)


def test_a_label_at_the_head_of_its_table_and_a_row_length_without_its_line_end_are_read(pds3, tmp_path):
    (path := tmp_path / "a.dat").write_bytes(pds3(pointer=41).read_bytes().ljust(40 * 17) + pds3.ROWS)
    np.testing.assert_array_equal(axial(path), EXPECTED)
    for size in (15, 16):
        np.testing.assert_array_equal(axial(pds3(pds3.ROWS[:-2], table={"ROW_BYTES": size})), EXPECTED)


def test_a_time_keeps_more_digits_than_a_float_holds(write_pds3, tmp_path):
    time = ("TIME", "%d", [10**18 + 1, 10**18 + 4], {"UNIT": "NANOSECOND"})
    label = write_pds3(tmp_path / "a.lbl", [time, ("ACCEL_X", "%d", [1, 1], {"UNIT": "GRAVITY"})])
    assert read_record(label).streams["imu"].time == pytest.approx([1e-9, 4e-9], abs=1e-15)


@pytest.mark.parametrize(
    ("keys", "change", "message"),
    [
        (
            {"pointer": '("A.TAB", 1)'},
            lambda rows: rows[:-7],
            "3 whole rows, and A.LBL gives 4, so it is cut",
        ),
        ({"pointer": '("A.TAB", 1)'}, lambda rows: 2 * rows, "8 whole rows, and A.LBL gives 4"),
        ({"pointer": '("A.TAB", 4 <BYTES>)'}, bytes, "its first row has 14 bytes"),
        ({}, lambda rows: rows + b"  4.0", "it goes on after the 4 rows"),
        ({}, lambda rows: rows.replace(b"40.250", b"40.2"), "3 whole rows"),
        ({}, lambda rows: rows.replace(b"-30.500", b"-3.500"), "row 3 is not 17 bytes long"),
        ({}, lambda rows: rows.replace(b"-30.500", b"-3O.500"), "row 3: ACCEL_X: '-3O.500' is not a number"),
        ({"table": {"ROW_BYTES": 20}}, bytes, "its first row has 17 bytes, and A.LBL gives 20"),
        ({"accel": {"BYTES": 4}}, bytes, "row 1: ACCEL_X: its bytes 8 to 11 cut a number: they take '-10'"),
        ({"accel": {"START_BYTE": 10, "BYTES": 6}}, bytes, "cut a number: they take '10.500'"),
        ({"accel": {"BYTES": 4}}, lambda rows: rows.replace(b" -10.500", b"-1.0E+01"), "they take '-1.0'"),
        ({"accel": {"BYTES": 1}}, bytes, "cut a number: they take ''"),
        ({"accel": {"START_BYTE": 3, "BYTES": 5}}, bytes, "cut a number"),
        ({"accel": {"BYTES": 12}}, bytes, "ends ACCEL_X at byte 19, beyond its row"),
        ({"accel": {"START_BYTE": 0}}, bytes, "START_BYTE of ACCEL_X is '0'"),
        ({"accel": {"SCALING_FACTOR": "UNK"}}, bytes, "its scaling factor is 'UNK'"),
        ({"accel": {"UNIT": '"M/S**2'}}, bytes, "never closed"),
        ({"table": {"^STRUCTURE": '"B.FMT"'}}, bytes, "its format file 'B.FMT' is not beside it"),
        ({"table": {"ROWS": 10**9}}, bytes, "over 5,000,000 rows"),
        ({"accel": {"ITEMS": 10**9}}, bytes, "over 1,000 columns"),
    ],
)
def test_a_table_that_does_not_match_its_label_is_refused(pds3, refusal, keys, change, message):
    assert message in refusal(read_record, pds3(change(pds3.ROWS), **keys))


def test_fields_may_touch_but_not_share_a_number_and_only_a_column_in_use_is_held_to_that(pds3, block):
    def label(*sizes):
        starts = np.cumsum([1, *sizes]).tolist()
        spans = [{"NAME": name, "START_BYTE": starts[n], "BYTES": sizes[n]} for n, name in enumerate("ABC")]
        columns = "".join(block("COLUMN", pds3.TIME | own) for own in spans)
        return pds3(b"123-1.5E-03-35.0\r\n", table={"ROWS": 1, "ROW_BYTES": 18}, columns=columns)

    assert columns_of(label(3, 8, 5)) == {"a": [123], "b": [-0.0015], "c": [-35]}
    for sizes in ((3, 7, 6), (3, 9, 4)):
        table = read_product(label(*sizes))
        assert table.numbers(0) == [123]
        for index in (1, 2):
            with pytest.raises(InputError, match="cut a number"):
                table.numbers(index)


def test_each_of_a_label_s_tables_is_a_part_that_ends_where_the_next_starts(pds3, block, refusal):
    keys = {"INTERCHANGE_FORMAT": "ASCII", "ROWS": 1, "ROW_BYTES": 17}
    other = block("RAW_TABLE", keys, block("COLUMN", pds3.TIME) + block("COLUMN", pds3.ACCEL))
    label = pds3(
        pds3.ROWS + b"  0.00,   7.000\r\n", head=f'RECORD_BYTES = 17\r\n^RAW_TABLE = ("A.TAB", 5)\r\n{other}'
    )
    assert "accel_x is in each of 'RAW_TABLE', 'TABLE'" in refusal(read_record, label)
    assert axial(label, within="raw_table").tolist() == [7.0]
    np.testing.assert_array_equal(axial(label, within="table"), EXPECTED)


@pytest.mark.parametrize(
    ("name", "delimiter", "units"),
    [
        ("pds/PHXPROFILES.LBL", None, ["s", "s", "m"]),
        ("pds/edl_ddr.lbl", ",", ["s", "s", "km"]),
        ("huygens/HASI_L4_ATMO_PROFILE_ENTRY.LBL", ";", ["ms", "m", "pa", "k"]),
        ("huygens/HASI_L4_ATMO_PROFILE_DESCEN.LBL", ";", ["ms", "m", "pa", "k", "kg/m3"]),
    ],
)
def test_the_archive_s_own_products_read_as_their_text_and_as_pdr_reads_them(
    reference, name, delimiter, units
):
    import pdr

    (table,) = tables_in(label := reference(name))
    found = np.column_stack([table.numbers(index) for index in range(len(table.headings))])
    np.testing.assert_array_equal(
        found, np.loadtxt(table.place, delimiter=delimiter, usecols=range(found.shape[1]))
    )
    np.testing.assert_allclose(found, pdr.read(str(label))["TABLE"].to_numpy(float), rtol=1e-12)
    assert [unit for _, unit in table.headings[: len(units)]] == units


def test_a_format_file_that_includes_itself_is_refused(pds3, refusal):
    label = pds3(table={"^STRUCTURE": '"LOOP.FMT"'})
    label.with_name("loop.fmt").write_text('^STRUCTURE = "LOOP.FMT"\n')
    assert "includes itself" in refusal(read_record, label)
