import hashlib
import struct
import sys

import numpy as np
import pytest

from scenarios.tables.pds import read_product


def xml(tag, inner="", **keys):
    return f"<{tag}>{''.join(f'<{key}>{value}</{key}>' for key, value in keys.items())}{inner}</{tag}>"


def field(name, data_type, start, size, inner="", **keys):
    return xml(
        "Field_Binary", inner, name=name, field_location=start, data_type=data_type, field_length=size, **keys
    )


@pytest.fixture
def pds4(write):
    def pds4(data, fields, rows, kind="Binary", offset=0, file=(), counts=(1, 0), **keys):
        length = {} if kind == "Delimited" else {"record_length": (len(data) - offset) // rows}
        record = xml(f"Record_{kind}", fields, fields=counts[0], groups=counts[1], **length)
        table = xml(f"Table_{kind}", record, offset=offset, records=rows, **keys)
        area = xml("File_Area_Observational", xml("File", file_name="a.dat", **dict(file)) + table)
        write("a.dat", data)
        return write(
            "a.xml",
            f'<Product_Observational xmlns="http://pds.nasa.gov/pds4/pds/v1">{area}</Product_Observational>',
        )

    return pds4


@pytest.mark.parametrize(
    "constant",
    [
        *(
            {f"{kind}_constant": -32768}
            for kind in ("saturated", "missing", "error", "invalid", "unknown", "not_applicable")
        ),
        *(
            {f"{side}_{kind}_saturation": -32768}
            for side in ("high", "low")
            for kind in ("instrument", "representation")
        ),
        *({"missing_constant": own} for own in ("0x8000", "16#8000#", "2#1000000000000000#", "-32768.0")),
        {"valid_minimum": -10},
    ],
    ids=str,
)
def test_every_special_constant_is_masked_before_scaling(pds4, constant):
    own = field(
        "a", "SignedLSB2", 1, 2, xml("Special_Constants", **constant), scaling_factor=2, value_offset=1
    )
    table = read_product(pds4(struct.pack("<2h", -10, -32768), own, 2))
    np.testing.assert_array_equal(table.numbers(0), [-19.0, np.nan])


def test_nested_groups_and_every_binary_type_read_as_pds4_tools_reads_them(pds4, monkeypatch):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)  # which that library takes over
    import pds4_tools

    types = {
        f"{sign}{order}{size}": size
        for sign in ("Signed", "Unsigned")
        for order in ("MSB", "LSB")
        for size in (2, 4, 8)
    }
    types |= {"SignedByte": 1, "UnsignedByte": 1, "IEEE754MSBSingle": 4, "IEEE754LSBDouble": 8}
    starts = np.cumsum([21, *types.values()]).tolist()
    inner = xml(
        "Group_Field_Binary",
        field("b", "SignedMSB2", 1, 2),
        repetitions=3,
        fields=1,
        groups=0,
        group_location=3,
        group_length=6,
    )
    fields = xml(
        "Group_Field_Binary",
        field("a", "SignedByte", 1, 1) + inner,
        repetitions=2,
        fields=1,
        groups=1,
        group_location=2,
        group_length=18,
    )
    fields += "".join(
        field(name, name, start, size) for (name, size), start in zip(types.items(), starts, strict=False)
    )
    label = pds4(
        np.random.default_rng(1).bytes(5 + 3 * starts[-1]), fields, 3, offset=5, counts=(len(types), 1)
    )
    table = read_product(label)
    ours = {name: own for (name, _), own in zip(table.headings, table.columns, strict=True)}
    for theirs in pds4_tools.read(str(label), quiet=True)[0].fields:
        for number, column in enumerate(np.asarray(theirs).reshape(3, -1).T, 1):
            name = theirs.meta_data["name"].lower() + f"_{number}" * (theirs.ndim > 1)
            assert ours.pop(name).tolist() == column.tolist()
    assert not ours


def test_a_delimited_table_has_its_groups_quotes_empty_cells_and_other_bases(pds4, refusal):
    def cell(name, data_type):
        return xml("Field_Delimited", name=name, data_type=data_type)

    fields = cell("note", "ASCII_String") + xml(
        "Group_Field_Delimited", cell("v", "ASCII_Real"), repetitions=2
    )
    fields += cell("word", "ASCII_Numeric_Base16")
    keys = {"kind": "Delimited", "offset": 6, "field_delimiter": "Vertical Bar"}
    table = read_product(pds4(b'head\r\n"a|b"|1.5||1E3\r\n"c"|2.5|3.5|10\r\n', fields, 2, **keys))
    assert table.cells(0) == ["a|b", "c"]
    np.testing.assert_array_equal(
        [table.numbers(n) for n in (1, 2, 3)], [[1.5, 2.5], [np.nan, 3.5], [483, 16]]
    )
    assert "row 1 has 3 fields" in refusal(read_product, pds4(b"head\r\na|1|2\r\n", fields, 1, **keys))


def test_a_checksum_or_a_length_that_does_not_match_is_refused(pds4, refusal):
    own, file = field("a", "SignedMSB2", 1, 2), {"md5_checksum": hashlib.md5(b"\0\1").hexdigest()}
    assert read_product(pds4(b"\0\1", own, 1, file=file)).numbers(0) == [1]
    assert "its MD5 checksum is not" in refusal(read_product, pds4(b"\0\2", own, 1, file=file))
    assert "is SignedMSB4, and its field has 2 bytes" in refusal(
        read_product, pds4(b"\0\1", own.replace("B2", "B4"), 1)
    )
    assert "beyond its row" in refusal(read_product, pds4(b"\0", own, 1))
