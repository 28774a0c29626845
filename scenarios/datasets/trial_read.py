"""A script that reads every part of an HDF5 file, and is ended by the system if one part takes too long.

`guard.py` runs it in a process of its own. It imports nothing of edlrecon's, so that it starts soon. An error
that HDF5 reports is passed over, since the real reader will meet it too, and can say what it means.
"""

import faulthandler
import math
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any

STARTED = "started"
INCOMPLETE = 3  # the exit status if a file of ours has lost part of an array
BUSY = 2.0  # s of processor time for one step, which takes milliseconds. A busy machine does not shorten it
WAITING = 60.0 if sys.platform != "win32" else 10.0  # s by the clock. Windows has no timer of processor time
SLOWEST = 5e6  # bytes unpacked in a second
BLOCK = 4_000_000  # bytes read in one step, unless one chunk or one row is larger
TEXT_BYTES = 200  # a value of variable length takes as long to read as this many bytes of numbers


@contextmanager
def _step(size: int = 0) -> Iterator[None]:
    """Neither timer needs the interpreter, which a loop inside HDF5 never returns to."""
    if sys.platform != "win32":
        signal.setitimer(signal.ITIMER_PROF, BUSY + size / SLOWEST)
    faulthandler.dump_traceback_later(WAITING + size / SLOWEST, exit=True)
    with suppress(Exception):
        yield


def _read_attributes(item: Any) -> None:
    """A netCDF variable's dimensions are among them."""
    for name in item.attrs:
        with _step():
            item.attrs[name]


def _datasets(file: Any) -> list[tuple[int, str]]:
    """Each dataset's size and name. Every attribute is read on the way, and no link to another file."""
    import h5py

    found, waiting, seen = [], [file.name], set()
    while waiting:
        with _step():
            item = file[name := waiting.pop()]
            if (identity := hash(item.id)) in seen:
                continue
            seen.add(identity)
            if isinstance(item, h5py.Group):
                for key in item:
                    with _step():
                        if isinstance(item.get(key, getlink=True), h5py.HardLink):
                            waiting.append(f"{name.rstrip('/')}/{key}")
            with _step():
                _read_attributes(item)
            if isinstance(item, h5py.Dataset) and item.size and not (item.is_virtual or item.external):
                found.append((max(item.size, math.prod(item.chunks or ())) * item.dtype.itemsize, name))
    return found


def _read_values(dataset: Any) -> None:
    if not dataset.ndim:
        dataset[()]
        return
    width = TEXT_BYTES if dataset.dtype.hasobject else dataset.dtype.itemsize
    row, chunk = width * math.prod(dataset.shape[1:]), dataset.chunks[0] if dataset.chunks else 1
    rows = chunk * max(BLOCK // (row * chunk), 1)
    for start in range(0, len(dataset), rows):
        count = min(rows, len(dataset) - start)
        chunks = count * row // (width * math.prod(dataset.chunks)) if dataset.chunks else 0
        with _step(rows * row + 1000 * chunks):  # each chunk has a cost of its own, however small it is
            dataset[start : start + rows]


def _lacks_a_chunk(dataset: Any) -> bool:
    """HDF5 gives fill values for a chunk that a damaged index has lost, as for one that was never written."""
    for chunk in dataset.iter_chunks():
        found = False
        with _step(BLOCK):
            found = bool(dataset.id.read_direct_chunk(tuple(axis.start for axis in chunk)))
        if not found:
            return True
    return False


def main(path: str, most: int) -> None:
    """A file that holds over `most` bytes is never read whole, so only its small datasets are tried."""
    import h5py

    if sys.platform != "win32":
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        signal.signal(signal.SIGPROF, signal.SIG_DFL)
    print(STARTED, flush=True)
    with _step(), h5py.File(path, "r", locking=False) as file:
        datasets = sorted(_datasets(file))
        left = most if sum(size for size, _ in datasets) <= most else most // 20
        for size, name in datasets:
            if (left := left - size) >= 0:
                with _step():
                    _read_values(dataset := file[name])
                    if "edlrecon_version" in file.attrs and dataset.fletcher32 and _lacks_a_chunk(dataset):
                        sys.exit(INCOMPLETE)


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
