import sys

import numpy as np
import pytest

from scenarios import read_record

COLUMNS = [
    ("TIME", "%16.5f", 1246726316.796 + np.arange(4) / 32, {"UNIT": '"SECOND"'}),
    (
        "ACCEL_X",
        "%5d",
        [10, -99, 30, 400],
        {"UNIT": '"M/S**2"', "SCALING_FACTOR": 0.5, "OFFSET": 1, "MISSING_CONSTANT": -99},
    ),
]
EXPECTED = [6.0, np.nan, 16.0, 201.0]
FIELD = (
    "<{kind}><name>{name}</name>{place}<data_type>{type}</data_type>{length}"
    "<unit>{unit}</unit>{more}</{kind}>"
)
SCALED = (
    "<scaling_factor>0.5</scaling_factor><value_offset>1</value_offset>"
    "<Special_Constants><missing_constant>-99</missing_constant></Special_Constants>"
)
LABEL = """<?xml version="1.0" encoding="UTF-8"?>
<Product_Observational xmlns="http://pds.nasa.gov/pds4/pds/v1"><File_Area_Observational>
<File><file_name>IMU.TAB</file_name></File>
<Table_{kind}><offset unit="byte">0</offset><records>4</records>{about}
<Record_{kind}><fields>2</fields><groups>0</groups>{length}{fields}</Record_{kind}></Table_{kind}>
</File_Area_Observational></Product_Observational>"""


@pytest.fixture(params=["PDS3", "Character", "Delimited", "Binary"])
def label(request, write_pds3, tmp_path):
    path, kind = write_pds3(tmp_path / "imu.lbl", COLUMNS), request.param
    if kind == "PDS3":
        return path
    path.unlink()
    spans, types = ((1, 16), (18, 5)), ("ASCII_Real", "ASCII_Integer")
    about = "<record_delimiter>Carriage-Return Line-Feed</record_delimiter>"
    if kind == "Binary":
        spans, types, about = ((1, 8), (9, 2)), ("IEEE754MSBDouble", "SignedMSB2"), ""
        np.array(list(zip(COLUMNS[0][2], COLUMNS[1][2], strict=True)), ">f8,>i2").tofile(tmp_path / "imu.tab")
    fixed = kind != "Delimited"
    fields = "".join(
        FIELD.format(
            kind=f"Field_{kind}",
            name=name,
            place=f'<field_location unit="byte">{start}</field_location>' * fixed,
            type=own,
            length=f'<field_length unit="byte">{size}</field_length>' * fixed,
            unit=unit,
            more=more,
        )
        for name, (start, size), own, unit, more in zip(
            ("time", "accel_x"), spans, types, ("s", "m/s**2"), ("", SCALED), strict=True
        )
    )
    length = f'<record_length unit="byte">{10 if kind == "Binary" else 24}</record_length>' * fixed
    about += "<field_delimiter>Comma</field_delimiter>" * (not fixed)
    (path := tmp_path / "imu.xml").write_text(
        LABEL.format(kind=kind, about=about, length=length, fields=fields)
    )
    return path


@pytest.mark.parametrize("suffix", [None, ".tab"], ids=["label", "table"])
def test_a_product_is_scaled_and_its_fills_are_masked(label, suffix):
    hook = sys.excepthook
    stream = read_record(label.with_suffix(suffix or label.suffix), epoch="1246726316.796").streams["imu"]
    np.testing.assert_array_equal(stream.data["acceleration"][:, 0], EXPECTED)
    assert stream.time == pytest.approx(np.arange(4) / 32, abs=1e-12)
    assert sys.excepthook is hook


@pytest.mark.parametrize("lost", [3, 10], ids=["in a number", "more"])
def test_a_table_that_is_cut_off_is_refused(label, refusal, lost):
    table = label.with_suffix(".tab")
    table.write_bytes(table.read_bytes()[:-lost])
    assert f"it has 3 whole rows, and {label.name} gives 4, so it is cut off" in refusal(read_record, label)


def test_a_table_with_more_rows_than_its_label_is_refused(label, refusal):
    table = label.with_suffix(".tab")
    table.write_bytes(2 * table.read_bytes())
    assert "the two are not of one product" in refusal(read_record, label)


def test_a_label_without_its_table_and_a_broken_label_are_refused(label, refusal):
    label.with_suffix(".tab").unlink()
    assert "is not beside it" in refusal(read_record, label)
    label.write_bytes(label.read_bytes()[:90])
    assert refusal(read_record, label).startswith(str(label))


def test_line_ends_that_a_download_changed_do_no_harm(write_pds3, tmp_path):
    table = write_pds3(tmp_path / "imu.lbl", COLUMNS).with_suffix(".tab")
    table.write_bytes(table.read_bytes().replace(b"\r\n", b"\n"))
    np.testing.assert_array_equal(read_record(table).streams["imu"].data["acceleration"][:, 0], EXPECTED)


def test_fills_in_a_format_file_are_masked_too(write_pds3, tmp_path):
    label = write_pds3(tmp_path / "imu.lbl", COLUMNS)
    text = label.read_text()
    first, last = text.index("OBJECT = COLUMN"), text.index("END_OBJECT = TABLE")
    (tmp_path / "imu.fmt").write_text(text[first:last])
    label.write_text(f'{text[:first]}^STRUCTURE = "imu.fmt"\n{text[last:]}')
    np.testing.assert_array_equal(read_record(label).streams["imu"].data["acceleration"][:, 0], EXPECTED)


def test_a_label_counts_for_a_table_of_any_name_but_only_if_it_names_that_table(write_pds3, tmp_path):
    label = write_pds3(tmp_path / "imu.lbl", COLUMNS)
    (table := tmp_path / "imu.csv").write_text("time [s],accel_x [m/s2]\n0,7\n")
    assert read_record(table).streams["imu"].data["acceleration"][0, 0] == 7.0
    label.with_suffix(".tab").replace(table)
    label.write_text(label.read_text().replace("IMU.TAB", "IMU.CSV"))
    np.testing.assert_array_equal(read_record(table).streams["imu"].data["acceleration"][:, 0], EXPECTED)
