import pytest

from mer_planner.formats import text
from mer_planner.model import InputError
from mer_planner.storage import replace_file


@pytest.mark.parametrize(
    ("data", "message"),
    [("id\nZürich".encode("cp1252"), "line 2 is not UTF-8"), (b"PK\x03\0\0", "not a text file")],
)
def test_bytes_that_would_need_a_guess_are_refused(tmp_path, data, message):
    (tmp_path / "a").write_bytes(data)
    with pytest.raises(InputError, match=message):
        text.read_text(tmp_path / "a")


def test_a_missing_file_or_folder_is_bad_input(tmp_path):
    with pytest.raises(InputError, match="cannot read it: No such file"):
        text.read_text(tmp_path / "a")
    with pytest.raises(InputError, match="cannot write it: No such file"):
        replace_file(tmp_path / "a" / "b", "new")


def test_a_failed_write_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def fill_disk(_):
        raise OSError("disk full")

    path = tmp_path / "a"
    path.write_text("old")
    monkeypatch.setattr("os.fsync", fill_disk)
    with pytest.raises(OSError, match="disk full"):
        replace_file(path, "new")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_replacing_a_file_keeps_its_links_and_permissions(tmp_path):
    path, link = tmp_path / "a", tmp_path / "link"
    path.touch(0o600)
    link.symlink_to(path)
    replace_file(link, "new")
    assert (path.read_text(), path.stat().st_mode & 0o777) == ("new", 0o600)
