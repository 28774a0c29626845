"""Writing a command's files all together, or not at all."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from scenarios import InputError
from scenarios.datasets.files import writing
from scenarios.datasets.folders import together


def check_free(folder: Path, names: Sequence[str], cure: str | None) -> None:
    """Refuse a folder that cannot take these files. With a `cure`, also one that already has any of them."""
    for path in (folder / name for name in names):
        if path.is_dir():
            raise InputError(
                f"{path}: a folder is in the way of this file. Move it, or choose another --out."
            )
        if blocked := next((up for up in path.parents if os.path.lexists(up) and not up.is_dir()), None):
            raise InputError(f"{blocked}: this is a file, where a folder is needed. Choose another --out.")
    if cure and (held := [name for name in names if os.path.lexists(folder / name)]):
        shown = ", ".join(held[:4]) + (" and more" if len(held) > 4 else "")
        raise InputError(f"{folder}: it already holds {shown}. {cure}")


@contextmanager
def staged(folder: Path, names: Sequence[str], overwrite: bool) -> Iterator[Path]:
    """A hidden folder to write `names` in. They move into `folder` once all of them are whole.

    A folder that cannot take them is refused on entry, before any work is done.
    """
    cure = None if overwrite else "Add --overwrite, or choose another --out."
    with writing(folder):
        check_free(folder, names, cure)
    with together(folder, names) as scratch:
        yield scratch
        with writing(folder):
            check_free(folder, names, cure)  # another command may have finished meanwhile
