import pytest

from scenarios.common.text import read_text

TEXT = "time [s],angle [°]\n1,2\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encoding_and_line_ends_leave_the_text_unchanged(write, encoding, line_end):
    assert read_text(write("a.csv", TEXT.replace("\n", line_end).encode(encoding))) == TEXT


def test_a_workbook_is_refused_as_not_text(write, refusal):
    assert "book.xlsx: this is not a text file" in refusal(read_text, write("book.xlsx", b"PK\3\4\x14\0\0\0"))


def test_a_missing_file_and_a_folder_are_refused(tmp_path, refusal):
    assert "absent.csv: cannot be read" in refusal(read_text, tmp_path / "absent.csv")
    assert "cannot be read" in refusal(read_text, tmp_path)
