"""The checksum of a netCDF-4 file: the SHA-256 of all its bytes, on a line after the end of its HDF5 data.

HDF5's header says where the data end, and readers look no further, so the line is invisible to them. It is no
attribute, so a program that edits the file or saves a copy leaves it behind, and never carries a stale one.
"""

import hashlib
import os
from pathlib import Path
from typing import BinaryIO

from scenarios.common.errors import InputError

SIGNATURE = b"\x89HDF\r\n\x1a\n"
LABEL = b"\nedlrecon sha256 "
LENGTH = len(LABEL) + 64 + 1
BLOCK = 1 << 20
# By the superblock's version, where it keeps the size of an address and the first of its addresses. The end
# of the data is the third. (HDF5 File Format Specification, "Format Signature and Superblock")
SUPERBLOCKS = {0: (13, 24), 1: (13, 28), 2: (9, 12), 3: (9, 12)}


def _line(digest: str) -> bytes:
    return LABEL + digest.encode() + b"\n"


def checksum_line(content: bytes | memoryview) -> bytes:
    return _line(hashlib.sha256(content).hexdigest())


def _end_of_data(file: BinaryIO) -> int | None:
    file.seek(0)
    head = file.read(64)
    if len(head) < 64 or not head.startswith(SIGNATURE) or head[8] not in SUPERBLOCKS:
        return None
    size_at, first = SUPERBLOCKS[head[8]]
    size = head[size_at]
    return int.from_bytes(head[first + 2 * size : first + 3 * size], "little")


def verify_checksum(path: Path) -> bool:
    """Whether the file has a checksum. One that does not match is refused.

    A file has one if it has the label, or just the room for the line, so damage to the line hides nothing.
    """
    with path.open("rb") as file:
        if (end := file.seek(0, os.SEEK_END) - LENGTH) < 0:
            return False
        file.seek(end)
        stored = file.read(LENGTH)
        if not stored.startswith(LABEL) and _end_of_data(file) != end:
            return False
        file.seek(0)
        found = hashlib.sha256()
        for start in range(0, end, BLOCK):
            found.update(file.read(min(BLOCK, end - start)))
    if stored != _line(found.hexdigest()):
        raise InputError(
            f"{path}: it is damaged: its bytes do not match the checksum that was written with them. Copy or "
            "write it again."
        )
    return True
