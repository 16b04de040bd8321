import pytest

from mer_planner.formats import text
from mer_planner.formats.atomic_write import replace_file
from mer_planner.model import InputError


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32"])
def test_unicode_is_recognised_quietly(caplog, encoding):
    assert text.decode("id\r\nZürich".encode(encoding)) == "id\nZürich"
    assert not caplog.records


def test_a_code_page_is_assumed_aloud_and_can_be_named(caplog):
    assert text.decode("id\nДлщ".encode("cp1251"), "cp1251") == "id\nДлщ"
    assert not caplog.records
    assert text.decode("id\nZürich,1".encode("cp1252")) == "id\nZürich,1"
    assert "cp1252 (Western European) is assumed: line 2 has 'Zürich'" in caplog.text


@pytest.mark.parametrize(
    ("data", "encoding", "message"),
    [
        ("Zürich\n".encode() + "Genève".encode("cp1252"), None, "line 2 is not UTF-8"),
        (b"PK\x03\0\0", None, "not a text file"),
        (b"PK\x03\x04\xff", None, "an archive or a workbook"),
        (b"id", "klingon", "'klingon' is unknown"),
        (b"id", "zlib", "'zlib' is unknown"),
        (b"id\xff", "utf-8", "line 1 is not UTF-8"),
        ("id".encode("utf-16"), "cp1252", "marked as UTF-16"),
    ],
)
def test_bytes_that_cannot_be_decoded_are_refused(data, encoding, message):
    with pytest.raises(InputError, match=message):
        text.decode(data, encoding)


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
