"""A file's form, told from its first bytes, and its content if it is compressed."""

import os
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import IO

from scenarios.common.errors import InputError
from scenarios.common.limits import MOST_PARTS, check_count, check_size

SIGNATURES = {
    "gzip": rb"\x1f\x8b",
    "bzip2": rb"BZh[1-9](1AY&SY|\x17rE8P)",
    "xz": rb"\xfd7zXZ",
    "zip": rb"PK(\x03\x04|\x05\x06)",
    "Excel 97": rb"\xd0\xcf\x11\xe0",
    "Parquet": rb"PAR1[\x00-\x08\x15\x19]",
    "MATLAB 5": rb"MATLAB.{118}(\x00\x01IM|\x01\x00MI)",
    "MATLAB 7.3": rb"MATLAB.{118}(\x00\x02IM|\x02\x00MI)",
    "HDF5": rb"(.{512}|.{1024}|.{2048})?\x89HDF",
    "netCDF": rb"CDF[\x01\x02]",
    # The rest are known only so that a refusal can name them.
    "tar": rb".{257}ustar[\x00 ]",
    "Zstandard": rb"\x28\xb5\x2f\xfd",
    "7-Zip": rb"7z\xbc\xaf",
    "RAR": rb"Rar!\x1a",
    "Arrow": rb"ARROW1\x00",
    "NumPy": rb"\x93NUMPY",
    "SQLite": rb"SQLite format 3\x00",
    "HDF4": rb"\x0e\x03\x13\x01",
    "CDF-5 netCDF": rb"CDF\x05",
    "NASA CDF": rb"\xcd[\xf2\xf3]",
    "TDMS": rb"TDSm.\x00",
    "PDF": rb"%PDF-",
}
START = 2100  # bytes that hold any signature
STREAMS = {"gzip": "gzip", "bzip2": "bz2", "xz": "lzma"}  # and the module that opens each
BLOCK = 1 << 22  # bytes unpacked at a time


def form_of(start: bytes) -> str:
    """The name of the form that starts so, or "" for text and anything unknown."""
    return next((form for form, own in SIGNATURES.items() if re.match(own, start[:START], re.DOTALL)), "")


def start_of(path: Path, size: int = START) -> bytes:
    with suppress(OSError, ValueError), path.open("rb") as file:
        return file.read(size)
    return b""


@contextmanager
def reading(place: object, form: str) -> Iterator[None]:
    """A damaged file raises errors of any kind in the libraries."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        cause = " ".join(f"{type(error).__name__}: {error}".split())
        raise InputError(
            f"{place}: this {form} file is cut off or damaged ({cause:.120}). Copy or write it again."
        ) from None


def zip_members(path: Path, most: int) -> list[str]:
    """The files in a zip archive, less the hidden ones that macOS adds. Together they hold up to `most`."""
    check_size(str(path), path.stat().st_size, most)
    with reading(path, "zip"), zipfile.ZipFile(path) as archive:
        members = [own for own in archive.infolist() if not own.is_dir()]
    check_count(str(path), len(members), MOST_PARTS, "files")
    check_size(str(path), sum(own.file_size for own in members), most)
    for own in members:  # zipfile sets no bound on what one block of another method unpacks to
        if own.flag_bits & 1 or own.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(f"{path}: it has a password, or a compression other than deflate. Unpack it.")
    return [own.filename for own in members if not re.search(r"(^|/)\.(_|DS_Store)", own.filename)]


def _unpacked(stream: IO[bytes], place: str, most: int) -> bytes:
    blocks, size = [], 0
    while block := stream.read(BLOCK):
        check_size(place, size := size + len(block), most)
        blocks.append(block)
    return b"".join(blocks)


def read_member(path: Path, name: str, most: int) -> bytes:
    with reading(path, "zip"), zipfile.ZipFile(path) as archive, archive.open(name) as stream:
        return _unpacked(stream, str(path), most)


def read_bytes(path: Path, most: int) -> bytes:
    """Up to `most` bytes, as they are stored."""
    try:
        with path.open("rb") as file:
            size = os.fstat(file.fileno()).st_size
            raw = b"" if size > most else file.read(size + 1 if size else most + 1)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", error)
        raise InputError(f"{path}: cannot be read ({cause}). Check the path.") from None
    check_size(str(path), max(size, len(raw)), most)
    return raw


def read_unpacked(path: Path, most: int) -> bytes:
    """Up to `most` bytes, from a plain file, from gzip, bzip2 or xz, or from a zip archive of one file."""
    form = form_of(raw := read_bytes(path, most))
    if form in STREAMS:
        with reading(path, form), import_module(STREAMS[form]).open(path) as stream:
            return _unpacked(stream, str(path), most)
    if form == "zip" and len(members := zip_members(path, most)) == 1:
        return read_member(path, members[0], most)
    return raw
