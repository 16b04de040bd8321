import io
import os
import zipfile

import pytest

from mer_planner.formats.documents import parse_yaml
from mer_planner.formats.files import load_route, load_scenario
from mer_planner.formats.limits import MAX_BYTES, MAX_SENSORS
from mer_planner.model import InputError

ALIAS_BOMB = "a0: &a0 [1, 1]\n" + "".join(
    f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 9)}]\n" for n in range(12)
)
ENTITIES = '<!DOCTYPE a [<!ENTITY b "bb"><!ENTITY c "&b;&b;">]><a>&c;</a>'


@pytest.mark.parametrize(
    ("extension", "text", "message"),
    [
        ("yaml", ALIAS_BOMB, "its aliases stand for more than"),
        ("yaml", "[" * 65 + "]" * 65, "nested too deeply"),
        ("json", "[" * 65 + "]" * 65, "nested too deeply"),
        ("json", "[" * 64 + "]" * 64, "must be a mapping"),
        ("geojson", "[" * 100_000, "nested too deeply"),
        ("kml", "<a>" * 100_000, "nested too deeply"),
        ("kml", ENTITIES, "XML entities"),
        ("gpx", '<!DOCTYPE a SYSTEM "other.dtd"><a>&b;</a>', "XML entities"),
        ("csv", "x,y\n1,2" + ",0" * 3000, "2,000 columns"),
    ],
    ids=lambda value: value[:12],
)
def test_what_would_exhaust_the_machine_is_refused(load, extension, text, message):
    with pytest.raises(InputError, match=message):
        load(text, extension)


@pytest.mark.parametrize(
    ("extension", "sensor"), [("csv", "1,2\n"), ("yaml", "- position: []\n"), ("gpx", "<wpt/>")]
)
def test_too_many_sensors_are_refused(load, extension, sensor):
    with pytest.raises(InputError, match="more than 1,000,000 sensors"):
        load(sensor * (MAX_SENSORS + 1000), extension)


def test_many_sensors_may_share_an_anchor():
    text = f"- &a {[[n, n * n] for n in range(40)]}\n" + "- {position: [1, 2], set: *a}\n" * 5000
    assert len(parse_yaml(text)) == 5001


@pytest.mark.parametrize("read", [load_scenario, load_route])
def test_a_pipe_or_a_huge_file_is_not_read(tmp_path, read):
    os.mkfifo(tmp_path / "pipe.json")
    with pytest.raises(InputError, match="a device or a pipe"):
        read(tmp_path / "pipe.json")
    with (tmp_path / "huge.json").open("wb") as file:
        file.truncate(MAX_BYTES + 1)
    with pytest.raises(InputError, match="more than 200,000,000 bytes"):
        read(tmp_path / "huge.json")


@pytest.mark.parametrize(("extension", "member"), [("kmz", "doc.kml"), ("xlsx", "xl/a.xml")])
def test_a_zip_bomb_is_not_unpacked_even_if_it_understates_its_size(
    load, zipped, extension, member
):
    size = 11_000_000
    bomb = zipped({member: b" " * size})
    with pytest.raises(InputError, match="bytes when unpacked"):
        load(bomb, extension)
    with pytest.raises(InputError, match="damaged"):
        load(bomb.replace(size.to_bytes(4, "little"), (9).to_bytes(4, "little")), extension)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('ref="A1:B2"', 'ref="A1:XFD1048576"', None),
        ('<row r="2"', '<row r="2000000000"', "1,048,576 rows"),
        ('r="B2"', 'r="XFD2"', "2,000 columns"),
        ("<worksheet", '<!DOCTYPE a [<!ENTITY b "b">]><worksheet', "XML entities"),
        ("<sheetData>", "<a>" * 99, "nested too deeply"),
    ],
    ids=lambda value: str(value)[:12],
)
def test_a_sheet_is_held_to_the_limits(load, workbook, zipped, old, new, message):
    with zipfile.ZipFile(io.BytesIO(workbook(A=[["x", "y"], [1, 2]]))) as book:
        parts = {name: book.read(name).decode() for name in book.namelist()}
    assert old in parts["xl/worksheets/sheet2.xml"]
    data = zipped({name: part.replace(old, new) for name, part in parts.items()})
    if message is None:
        assert load(data, "xlsx").sensors[0].position == (1, 2)
    else:
        with pytest.raises(InputError, match=message):
            load(data, "xlsx")
