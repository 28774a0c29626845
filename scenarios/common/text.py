"""Text files as editors, spreadsheets and loggers save them."""

import codecs
import re
from contextlib import suppress
from pathlib import Path

from scenarios.common.errors import InputError
from scenarios.common.file_names import on_disk
from scenarios.common.limits import TOML_BYTES
from scenarios.common.packing import form_of, read_unpacked

CONTROL = re.compile(r"[\x01-\x08\x0e-\x19\x1c-\x1f]")
ERASED = b"\xff" * 4  # what flash memory holds where nothing was written


class NotTextError(InputError):
    """A class of its own, so that a picture among the tables of an archive can be passed over."""


def _encodings(raw: bytes) -> list[str]:
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return ["utf-32"]
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return ["utf-16"]
    if raw[:2].count(0) == 1:
        return ["utf-16-be" if raw[0] == 0 else "utf-16-le"]
    return ["utf-8-sig", "cp1252"]


def _without_padding(text: str, place: str) -> str | None:
    """A logger that loses power leaves zero bytes where it had yet to write. None if this is no text."""
    written, _, rest = text.partition("\0")
    if "\n" not in written or CONTROL.search(written, 0, 10_000):
        return None
    line = written.count("\n") + 1
    if rest.strip("\0\n\x1a"):
        raise InputError(
            f"{place} line {line}: zero bytes stand in the text, as where a logger lost power or a copy "
            "failed. Remove them, with the lines that they cut."
        )
    if not written.endswith("\n"):
        raise InputError(
            f"{place} line {line}: the text stops inside this line and padding follows, as when a logger "
            "loses power. Remove the line."
        )
    return written


def decoded(raw: bytes, place: str) -> str:
    """Text with Unix line ends, from UTF-8, UTF-16, UTF-32 or Windows-1252."""
    if form := form_of(raw):
        raise NotTextError(f"{place}: this is not a text file, but {form}. Unpack it, or save it as CSV.")
    if raw.endswith(ERASED):
        raw = raw.rstrip(b"\xff") + b"\0"
    for encoding in _encodings(raw):
        with suppress(UnicodeDecodeError):
            text = raw.decode(encoding).replace("\r\n", "\n").replace("\r", "\n")
            if (whole := _without_padding(text, place) if "\0" in text else text) is not None:
                return whole.removesuffix("\x1a")
    raise NotTextError(f"{place}: this is not a text file. Save it as UTF-8 text.")


def read_text(path: Path, most: int = TOML_BYTES) -> str:
    """The text of a file, which may be compressed, and holds up to `most` bytes when it is unpacked."""
    return decoded(read_unpacked(on_disk(path), most), str(path))


def stamp(path: Path) -> tuple[int, int, int] | None:
    """What changes with a file's content, as a key for a cache of what was read from it."""
    with suppress(OSError, ValueError):
        status = on_disk(path).stat()
        return status.st_size, status.st_mtime_ns, status.st_ctime_ns
    return None
