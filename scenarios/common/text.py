"""Text files as editors and spreadsheets save them."""

import codecs
import os
from contextlib import suppress
from pathlib import Path

from scenarios.common.errors import InputError
from scenarios.common.limits import TOML_BYTES, check_size


def read_text(path: Path, most: int = TOML_BYTES) -> str:
    """The text of up to `most` bytes with Unix line ends, from UTF-8, UTF-16, UTF-32 or Windows-1252."""
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            raw = b"" if size > most else file.read(size + 1 if size else most + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"{path}: cannot be read ({cause}). Check the path.") from None
    check_size(str(path), max(size, len(raw)), most)
    if raw.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encodings = ["utf-32"]
    elif raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encodings = ["utf-16"]
    elif b"\0" in raw[:2]:
        encodings = ["utf-16-be" if raw[0] == 0 else "utf-16-le"]
    else:
        encodings = ["utf-8-sig", "cp1252"]
    for encoding in encodings:
        try:
            text = raw.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")
    raise InputError(f"{path}: this is not a text file. Save it as UTF-8 text.")


def stamp(path: Path) -> tuple[int, int, int] | None:
    """What changes with a file's content, as a key for a cache of what was read from it."""
    with suppress(OSError, ValueError):
        status = path.stat()
        return status.st_size, status.st_mtime_ns, status.st_ctime_ns
    return None
