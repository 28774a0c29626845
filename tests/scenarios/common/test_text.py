import openpyxl
import pytest

from scenarios.common.text import read_text

TEXT = "time [s],angle [°]\n1,2\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encoding_and_line_ends_leave_the_text_unchanged(write, encoding, line_end):
    assert read_text(write("a.csv", TEXT.replace("\n", line_end).encode(encoding))) == TEXT


def test_a_workbook_is_refused_as_not_text(tmp_path, refusal):
    openpyxl.Workbook().save(path := tmp_path / "book.xlsx")
    assert "book.xlsx: this is not a text file" in refusal(read_text, path)


@pytest.mark.parametrize("padding", [b"\0" * 200, b"\xff" * 200], ids=["zeros", "erased flash"])
def test_padding_after_the_last_line_is_dropped_and_after_part_of_one_is_refused(write, refusal, padding):
    assert read_text(write("a.csv", TEXT.encode() + padding)) == TEXT
    assert "line 3: the text stops inside" in refusal(
        read_text, write("a.csv", f"{TEXT}3,4".encode() + padding)
    )


def test_zero_bytes_among_the_rows_are_refused_at_their_line(write, refusal):
    assert "line 3: zero bytes" in refusal(read_text, write("a.csv", f"{TEXT}3\0\0\0\0,4\n5,6\n"))


def test_a_missing_file_and_a_folder_are_refused(tmp_path, refusal):
    assert "absent.csv: cannot be read" in refusal(read_text, tmp_path / "absent.csv")
    assert "cannot be read" in refusal(read_text, tmp_path)
