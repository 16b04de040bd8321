import csv
import html
import json
import re

import geojson
import gpxpy
import pytest
from fastkml import KML, Folder, Placemark
from fastkml.utils import find_all
from fastkml.validator import validate
from pyproj import Geod

from mer_planner import InputError, Origin, Robot, Stop
from mer_planner.formats.exports import EXPORT_EXTENSIONS, ExportOptions, check_export

ORIGINS = [Origin(47.37, 8.54, 410), Origin(-16.8, 179.999), Origin(-89.9, -70), Origin(0, 180)]
HOSTILE = ("<img src=x onerror=alert(1)>&amp;]]>$[name]", "bell\x07\ud800\n", "Zürich 北")
SPELLED = [HOSTILE[0], r"bell\x07\ud800\n", HOSTILE[2]]


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def features(path, kind):
    collection = geojson.loads(path.read_text())
    assert collection.is_valid
    # The library rounds to six decimals, which is 10 cm.
    return [f for f in json.loads(path.read_text())["features"] if f["properties"]["kind"] == kind]


def placemarks(path, kind):
    found = find_all(KML.parse(path, validate=False), of_type=Placemark)
    return [mark for mark in found if mark.extended_data.elements[0].value == kind]


def gpx(path):
    return gpxpy.parse(path.read_text(encoding="utf-8"))


@pytest.mark.parametrize("origin", ORIGINS)
def test_positions_come_back_from_every_format(field, tmp_path, origin):
    f = field(origin, altitude=30)
    table, geo, kml, track = (f.export(tmp_path / f"r{e}")[0] for e in EXPORT_EXTENSIONS[:4])
    f.assert_at([(float(r["latitude"]), float(r["longitude"])) for r in rows(table)], f.points)
    f.assert_at([(p.latitude, p.longitude) for p in gpx(track).routes[0].points], f.points)
    f.assert_at([(p.latitude, p.longitude) for p in gpx(track).waypoints], f.scenario.positions)
    f.assert_at([c[1::-1] for c in placemarks(kml, "trip")[0].geometry.coords], f.points)
    for kind, points in ("stop", f.points), ("sensor", f.scenario.positions):
        f.assert_at([p["geometry"]["coordinates"][::-1] for p in features(geo, kind)], points)
        f.assert_at([(p.geometry.y, p.geometry.x) for p in placemarks(kml, kind)], points)


def test_a_table_needs_no_origin(field, tmp_path):
    f = field(None)
    check_export(tmp_path / "r.csv", f.scenario, ExportOptions())
    assert f.export(tmp_path / "r.CSV")[0].read_text().splitlines()[:3] == [
        "robot,trip,stop,x,y,z,dwell,sensors",
        "robot,1,0,10,-20,0,0,",
        "robot,1,1,305,40,0,2.2,a",
    ]


@pytest.mark.parametrize("extension", EXPORT_EXTENSIONS[1:])
def test_the_other_formats_ask_for_an_origin(field, tmp_path, extension):
    f, path = field(None), tmp_path / f"r{extension}"
    with pytest.raises(InputError, match="--origin LAT,LON"):
        check_export(path, f.scenario, ExportOptions())
    with pytest.raises(InputError, match="--origin LAT,LON"):
        f.export(path)
    assert not list(tmp_path.iterdir())


def test_a_scenario_lends_its_origin_but_never_moves_a_route(field, tmp_path):
    f = field()
    f.route = field(None).route
    assert rows(f.export(tmp_path / "r.csv")[0])[0]["latitude"].startswith("47.3")
    f.route = field(Origin(1, 2)).route
    with pytest.raises(InputError, match=r"another origin .* --origin 1\.0,2\.0,0\.0"):
        f.export(tmp_path / "r.csv")


def test_map_coordinates_under_an_origin_get_a_warning(field, tmp_path, warnings):
    field().through(Stop((465000, 5247000, 0), ("a",))).export(tmp_path / "r.gpx")
    assert "5268 km from the origin" in warnings()


@pytest.mark.parametrize(
    ("names", "cell"),
    [
        *(((n,), f"'{n}") for n in ("004", "1e5", "1.10", "1-2", "MAR1", "true", "1" * 16, "'a")),
        *(((n,), f"'{n}") for n in ("=1+1", "+a", "-a", "@a", " =a")),
        *(((n,), n) for n in ("12", "no", "marsh", 'a,"b', "Zürich 北")),
        (("\t=a",), r"'\t=a"),
        (("a;=1+1",), "a;'=1+1"),
        (("a|b", "004"), r"a\|b | 004"),
    ],
)
def test_ids_stay_text_in_a_spreadsheet(field, tmp_path, names, cell):
    (path,) = field().through(Stop((0, 0, 0), names)).export(tmp_path / "r.csv")
    assert rows(path)[0]["sensors"] == cell
    assert path.read_bytes().startswith(b"\xef\xbb\xbf") != cell.isascii()


def test_ids_stay_text_in_maps(field, tmp_path):
    f = field(ids=HOSTILE)
    geo, kml, track = (f.export(tmp_path / f"r{e}")[0] for e in EXPORT_EXTENSIONS[1:4])
    assert tuple(p["properties"]["id"] for p in features(geo, "sensor")) == HOSTILE
    assert [point.name for point in gpx(track).waypoints] == SPELLED
    assert [mark.name for mark in placemarks(kml, "sensor")] == SPELLED
    for mark in placemarks(kml, "sensor")[0], placemarks(kml, "stop")[1]:
        assert not re.search(r"[<>$]", mark.description.replace("<br/>", ""))
        assert HOSTILE[0] in html.unescape(mark.description)


@pytest.mark.parametrize(
    ("ground", "altitude", "mode", "in_kml", "in_gpx"),
    [
        (410, 30, "absolute", 440, 440),
        (0, 30, "relativeToGround", 30, None),
        (410, 0, "clampToGround", 0, 410),
        (0, 0, "clampToGround", 0, None),
    ],
)
def test_heights_mean_what_each_format_says(
    field, tmp_path, ground, altitude, mode, in_kml, in_gpx
):
    f = field(Origin(47, 8, ground), altitude=altitude)
    geo, kml, track = (f.export(tmp_path / f"r{e}")[0] for e in EXPORT_EXTENSIONS[1:4])
    line, stop = placemarks(kml, "trip")[0], features(geo, "stop")[1]
    assert (line.kml_geometry.altitude_mode.value, line.geometry.coords[1][2]) == (mode, in_kml)
    assert gpx(track).routes[0].points[1].elevation == in_gpx
    assert (len(stop["geometry"]["coordinates"]), stop["properties"]["z"]) == (2, altitude)


@pytest.mark.parametrize(("longitude", "start"), [(179.999, 10), (-179.999, 10), (180, 0)])
def test_lines_are_cut_at_the_antimeridian(field, tmp_path, longitude, start):
    f = field(Origin(-16.8, longitude), start=(start, 0))
    geometry = features(f.export(tmp_path / "r.geojson")[0], "trip")[0]["geometry"]
    assert geometry["type"] == "MultiLineString"
    parts = [list(zip(*part, strict=True)) for part in geometry["coordinates"]]
    assert all(0 < max(x) - min(x) < 1 and max(map(abs, x)) == 180 for x, _ in parts)
    length = sum(Geod(ellps="WGS84").line_length(*part) for part in parts)
    assert length == pytest.approx(f.route.length, abs=0.02)


def test_every_format_shows_robots_and_trips(field, tmp_path):
    fleet = [Robot(name=name, start=(0, 0)) for name in ("ant", "bee", "cat")]
    f = field(robots=fleet).go((2, "a"), (0, "b"), (2, "c"))
    table, geo, kml, track = (f.export(tmp_path / f"r{e}")[0] for e in EXPORT_EXTENSIONS[:4])
    titles = ["ant, trip 1", "cat, trip 1", "cat, trip 2"]
    assert [f"{r['robot']}, trip {r['trip']}" for r in rows(table) if r["sensors"]] == titles
    assert [route.name for route in gpx(track).routes] == titles
    folders = find_all(KML.parse(kml, validate=False), of_type=Folder)
    assert [folder.name for folder in folders] == [*titles, "sensors"]
    trips = [feature["properties"] for feature in features(geo, "trip")]
    assert [trip["name"] for trip in trips] == titles
    assert trips[0]["energy"] == pytest.approx(f.route.tours[1].energy)
    sensor = features(geo, "sensor")[2]["properties"]
    assert (sensor["robot"], sensor["trip"], sensor["stop"]) == ("cat", 2, 1)


def test_a_bare_route_gives_no_sensors_and_no_invented_figures(field, tmp_path):
    (path,) = field(count=2).go((1, "abc")).bare().export(tmp_path / "r.geojson")
    trip = features(path, "trip")[0]["properties"]
    assert trip["robot"] == "robot_2"
    assert not trip.keys() & {"energy", "duration"}
    assert not features(path, "sensor")


def test_a_route_of_one_point_is_still_a_line(field, tmp_path):
    f = field().through(Stop((0, 0, 0), ("a",)))
    (trip,) = features(f.export(tmp_path / "r.geojson")[0], "trip")
    assert trip["geometry"] == {"type": "LineString", "coordinates": [[8.54, 47.37]] * 2}


def test_kml_keeps_to_its_schema(field, tmp_path):
    for altitude in 0, 30:
        assert validate(file_to_validate=field(altitude=altitude).export(tmp_path / "r.kml")[0])
