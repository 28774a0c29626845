"""What a label says of a table, in terms that PDS3 and PDS4 share."""

import re
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from scenarios.common.errors import InputError
from scenarios.common.file_names import readable

DELIMITERS = {"COMMA": ",", "SEMICOLON": ";", "TAB": "\t", "HORIZONTAL_TAB": "\t", "VERTICAL_BAR": "|"}
DEEPEST = 20  # objects, groups or format files, one inside another


@dataclass(frozen=True)
class Field:
    """One column. Its value is stored x scale + offset, unless the stored one is special.

    `kind` is `text`; `number`, in decimal text; `base2`, `base8` or `base16`; a byte order and a letter,
    as in numpy's `>f` and `<u`; `vax`, `ibm` or `ebcdic`; or else the label's word for what is not read.
    """

    name: str
    start: int  # from 0: the byte in its row, or the cell in a delimited one
    size: int
    kind: str
    unit: str = ""
    scale: str = ""  # this and the next four are as the label writes them
    offset: str = ""
    fills: tuple[str, ...] = ()
    valid: tuple[str, str] = ("", "")
    bit_mask: str = ""
    valid_as_scaled: bool = False  # the bounds may be those of the scaled value, as PDS3 leaves open


@dataclass(frozen=True)
class Layout:
    label: Path
    name: str
    file: str
    rows: int
    fields: list[Field]
    form: str  # binary, text or delimited
    start: int = 0
    end: int | None = None  # where the file's next object starts
    in_lines: bool = False  # `start` and `end` count lines, and not bytes
    row_bytes: int = 0
    record_bytes: int = 0  # the file's own records, to a whole number of which it may be padded
    delimiter: str = ","
    md5: str = ""


def faulty(label: Path, cause: str) -> InputError:
    return InputError(f"{label}: {cause}. Download the label again, or correct it.")


def count_in(label: Path, key: str, text: str | None, least: int = 0) -> int:
    """A label's whole number. `key` names it in a message."""
    if text is None:
        raise faulty(label, f"{key} is missing")
    if not re.fullmatch(r"\s*\+?\d{1,18}\s*", text, re.ASCII) or int(text) < least:
        raise faulty(label, f"{key} is '{text:.40}', which is no whole number of {least} or more")
    return int(text)


def delimiter_named(label: Path, name: str) -> str:
    if (key := name.upper().replace(" ", "_")) not in DELIMITERS:
        raise faulty(label, f"'{name:.40}' is no field delimiter")
    return DELIMITERS[key]


def beside(path: Path, name: str) -> Path | None:
    """The file of this name in the same folder, in any letter case: labels and servers differ in that."""
    with suppress(OSError):
        wanted = readable(name).lower()
        found = [own for own in path.parent.iterdir() if readable(own.name).lower() == wanted]
        return min(found, key=lambda own: (own.name != name, own), default=None)
    return None
