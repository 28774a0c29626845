import pytest

from scenarios import InputError
from validation.common.folder import staged

NAMES = ("a.txt", "inner/b.txt")


def write(folder, text, overwrite=False, then=lambda: None):
    with staged(folder, NAMES, overwrite) as scratch:
        for name in NAMES:
            (scratch / name).write_text(text)
        then()


def contents(folder):
    return {
        path.relative_to(folder).as_posix(): path.read_text() for path in folder.rglob("*") if path.is_file()
    }


def interrupt():
    raise KeyboardInterrupt


def test_the_files_arrive_in_a_new_folder_with_nothing_else(tmp_path):
    write(tmp_path / "new" / "deep", "one")
    assert contents(tmp_path / "new" / "deep") == dict.fromkeys(NAMES, "one")
    assert not list(tmp_path.rglob(".*"))


def test_a_result_is_replaced_only_on_request_and_other_files_stay(tmp_path):
    write(tmp_path, "one")
    (tmp_path / "notes").write_text("mine")
    with pytest.raises(InputError, match="Add --overwrite"):
        write(tmp_path, "two", then=lambda: pytest.fail("the work was done before the refusal"))
    write(tmp_path, "three", overwrite=True)
    assert contents(tmp_path) == dict.fromkeys(NAMES, "three") | {"notes": "mine"}


def test_an_interrupted_run_leaves_the_earlier_result_whole(tmp_path):
    write(tmp_path, "one")
    with pytest.raises(KeyboardInterrupt):
        write(tmp_path, "two", overwrite=True, then=interrupt)
    assert contents(tmp_path) == dict.fromkeys(NAMES, "one")


def test_an_interrupted_run_leaves_no_new_folder(tmp_path):
    with pytest.raises(KeyboardInterrupt):
        write(tmp_path / "new" / "deep", "one", then=interrupt)
    assert not list(tmp_path.iterdir())


def test_a_result_that_arrived_during_the_run_is_kept(tmp_path):
    with pytest.raises(InputError, match="already holds"):
        write(tmp_path, "slow", then=lambda: write(tmp_path, "quick"))
    assert contents(tmp_path) == dict.fromkeys(NAMES, "quick")


def test_a_file_or_a_folder_in_the_way_is_named(tmp_path):
    (tmp_path / "file").touch()
    (tmp_path / "a.txt").mkdir()
    with pytest.raises(InputError, match="file: this is a file, where a folder is needed"):
        write(tmp_path / "file" / "out", "one")
    with pytest.raises(InputError, match=r"a\.txt: a folder is in the way"):
        write(tmp_path, "one", overwrite=True)
