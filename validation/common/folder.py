"""Writing a command's files all together, or not at all."""

import os
import shutil
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from scenarios import InputError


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
def _writing(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{folder}: cannot be written ({error.strerror}). Choose another --out.") from None


@contextmanager
def staged(folder: Path, names: Sequence[str], overwrite: bool) -> Iterator[Path]:
    """A hidden folder to write `names` in. They move into `folder` once all of them are whole.

    A folder that cannot take them is refused on entry, before any work is done.
    """
    created = [path for path in (folder, *folder.parents) if not os.path.lexists(path)]
    scratch, cure = None, None if overwrite else "Add --overwrite, or choose another --out."
    try:
        with _writing(folder):
            check_free(folder, names, cure)
            folder.mkdir(parents=True, exist_ok=True)
            scratch = Path(tempfile.mkdtemp(".part", ".edlrecon-", folder))
            for name in names:
                (scratch / name).parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        with _writing(folder):
            check_free(folder, names, cure)  # another command may have finished meanwhile
            for name in names:
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
            for name in names:
                (scratch / name).replace(folder / name)
    finally:
        if scratch:
            shutil.rmtree(scratch, ignore_errors=True)
        for path in created:
            with suppress(OSError):
                path.rmdir()  # only if nothing came of the work
