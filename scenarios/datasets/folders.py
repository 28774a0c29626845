"""Writing several files of a folder all together, or not at all."""

import os
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from scenarios.datasets.files import WriteError, writing


def _keep(path: Path, kept: Path) -> None:
    """By a second link where the file system has them, so that the file is never absent."""
    try:
        os.link(path, kept, follow_symlinks=False)
    except (OSError, NotImplementedError):
        if not path.is_dir():
            path.replace(kept)


def _move_in(new: Path, earlier: Path, folder: Path, names: Sequence[str]) -> None:
    """On a full disk even a move can fail. Those before it are then undone."""
    begun = []
    try:
        for number, name in enumerate(names):
            path, kept = folder / name, earlier / str(number)
            with writing(path):
                path.parent.mkdir(parents=True, exist_ok=True)
                begun.append((path, kept, existed := os.path.lexists(path)))
                if existed:
                    _keep(path, kept)
                (new / name).replace(path)
    except BaseException:
        for path, kept, existed in reversed(begun):
            with suppress(OSError):
                if existed:
                    kept.replace(path)
                else:
                    path.unlink()
        raise


@contextmanager
def together(folder: Path, names: Sequence[str]) -> Iterator[Path]:
    """A hidden folder to write `names` in. They move into `folder`, in order, once all of them are whole."""
    created = [path for path in (folder, *folder.parents) if not os.path.lexists(path)]
    scratch = None
    try:
        with writing(folder):
            folder.mkdir(parents=True, exist_ok=True)
            scratch = Path(tempfile.mkdtemp(".part", ".edlrecon-", folder))
            new, earlier = scratch / "new", scratch / "earlier"
            for own in (earlier, new, *((new / name).parent for name in names)):
                own.mkdir(parents=True, exist_ok=True)
        try:
            yield new
        except WriteError as error:  # name the file as the user knows it
            if error.path.is_relative_to(new):
                raise type(error)(folder / error.path.relative_to(new), error.cause) from None
            raise
        _move_in(new, earlier, folder, names)
    finally:
        if scratch:
            shutil.rmtree(scratch, ignore_errors=True)
        for path in created:
            with suppress(OSError):
                path.rmdir()  # only if nothing came of the work
