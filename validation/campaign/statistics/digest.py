"""What is kept of a run, and its form as bytes. docs/reference/files.md describes that form."""

import json
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from scenarios.common.constants import Array
from validation.scoring.consistency.tally import Entry

NUMBER = np.dtype("<f4")


@dataclass(frozen=True)
class Digest:
    """The results of one method on one flight. If it failed, it has only `failure` and `flight`."""

    method: str
    failure: str = ""
    warnings: list[str] = field(default_factory=list)
    figures: dict[str, float] = field(default_factory=dict)
    entries: list[Entry] = field(default_factory=list)
    curves: dict[str, Array] = field(default_factory=dict)
    health: str = ""  # release 0.1.0 gave none
    causes: list[str] = field(default_factory=list)
    flight: dict[str, float] | None = None  # the truth's own figures, in a run's first digest. Not in 0.1.0


def encode(digests: Sequence[Digest]) -> bytes:
    heads = [
        vars(digest) | {"curves": {name: rows.shape[1] for name, rows in digest.curves.items()}}
        for digest in digests
    ]
    with np.errstate(over="ignore"):
        body = [rows.astype(NUMBER).tobytes() for digest in digests for rows in digest.curves.values()]
    return zlib.compress(b"".join([json.dumps(heads).encode(), b"\0", *body]))


def decode(packed: bytes) -> list[Digest]:
    heads, _, body = zlib.decompress(packed).partition(b"\0")
    numbers, digests = np.frombuffer(body, NUMBER).astype(float), []
    for head in json.loads(heads):
        curves = {}
        for name, count in head["curves"].items():
            curves[name], numbers = numbers[: 2 * count].reshape(2, count), numbers[2 * count :]
        digests.append(
            Digest(**head | {"curves": curves, "entries": [Entry(*row) for row in head["entries"]]})
        )
    return digests
