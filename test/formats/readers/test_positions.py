import numpy as np
import pytest
from pyproj import Geod, Transformer

from mer_planner import InputError, plan
from mer_planner.model.globe import to_degrees

GEOD = Geod(ellps="WGS84")
FIELD = [(47.37, 8.54), (47.38, 8.56), (47.36, 8.55)]
HILL = "id,lat,lon,elevation (ft)\na,47.37,8.54,1000\nb,47.371,8.54,1100"


def table(points, header="lat,lon"):
    return "\n".join([header, *(f"{first!r},{second!r}" for first, second in points)])


def projected(points, crs):
    transformer = Transformer.from_crs("EPSG:4326", crs, always_xy=True)
    return [transformer.transform(longitude, latitude) for latitude, longitude in points]


@pytest.mark.parametrize(
    "points",
    [
        FIELD,
        [(-16.8, 179.99), (-16.81, -179.98), (-16.79, 180.0)],
        [(89.99, 0), (89.99, 120), (89.98, -120), (90, 0)],
        [(-89.99, 10), (-89.99, -170)],
        [(60, 10), (63, 18), (64, 9)],
    ],
)
def test_stops_are_in_range_on_the_ground(load, points):
    # With free transmission the stops lie on the very edge of the range.
    scenario = load(table(points), radius=200, distance_coefficient=0)
    gaps = []
    for stop in plan(scenario, method="tspn").tours[0].stops:
        latitude, longitude = to_degrees(scenario.origin, stop.position[:2])[0]
        for name in stop.sensors:
            gaps.append(GEOD.inv(longitude, latitude, *points[int(name) - 1][::-1])[2])
    assert len(gaps) == len(points)
    assert 199 < max(gaps) <= 200 + 1e-6
    apart = GEOD.inv(*points[0][::-1], *points[1][::-1])[2]
    assert np.linalg.norm(np.diff(scenario.positions[:2], axis=0)) == pytest.approx(apart, rel=1e-3)


@pytest.mark.parametrize(
    ("points", "crs", "header"),
    [
        (FIELD, "EPSG:32632", "easting,northing"),
        (FIELD, "EPSG:31467", "x,y"),  # defines the northing first
        (FIELD, "EPSG:3857", "x,y"),  # its metres are not the ground's
        (FIELD, "EPSG:4326", "X,Y"),
        ([(40.7, -74.0), (40.71, -73.98)], "EPSG:2263", "x,y"),  # survey feet
        ([(40.7, -74.0), (40.71, -73.98)], "EPSG:2263", "x (ft),y (ft)"),
    ],
)
def test_projected_positions_and_bases_agree_with_degrees(load, points, crs, header):
    expected, given = load(table(points), start=points[1]), projected(points, crs)
    scenario = load(table(given, header), crs=crs, start=points[1] if "X" in header else given[1])
    assert scenario.origin == expected.origin
    assert scenario.positions == pytest.approx(expected.positions, abs=0.01)
    assert scenario.robot.start == pytest.approx(expected.sensors[1].position, abs=0.01)


def test_a_unit_in_the_header_is_converted_to_that_of_the_system(load):
    kilometres = (np.array(projected(FIELD, "EPSG:32632")) / 1000).tolist()
    scenario = load(table(kilometres, "x_km,y_km"), crs="EPSG:32632")
    assert scenario.positions == pytest.approx(load(table(FIELD)).positions, abs=0.01)


def test_a_heading_is_from_true_north_wherever_that_is_in_the_frame(load):
    text = "lat,lon,heading,beam_width\n89.9,0,0,40\n89.9,90,0,40\n89.9,180,90,40"
    cones = [sensor.communication_set for sensor in load(text, origin=(90, 0)).sensors]
    expected = np.array([(0, 1), (-1, 0), (-1, 0)])
    assert np.array([cone.direction for cone in cones]) == pytest.approx(expected, abs=1e-3)


def test_the_base_is_latitude_first_whatever_the_order_of_the_columns(load):
    scenario = load(table([point[::-1] for point in FIELD], "lon,lat"), start=(*FIELD[0], 5))
    assert scenario.robot.start == pytest.approx((*scenario.sensors[0].position, 5))


def test_the_origin_is_the_middle_unless_it_is_given(load):
    origin = load(table(FIELD + FIELD[:1] * 9)).origin
    assert (origin.latitude, origin.longitude, origin.altitude) == (47.37, 8.55, 0)
    assert load(table(FIELD), origin=FIELD[0]).sensors[0].position == (0, 0)


def test_a_wide_field_gets_a_warning_with_its_extent(load, caplog):
    load(table([(0, 0), (0, 2)]))
    assert "222.6 km across and reaches 111 km" in caplog.text


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (table([*FIELD, (0, 0)]), {}, r"line 5: sensor '4': it is 5,3\d\d km from .* 1,000 km"),
        (table([(-122.1, 37.4)]), {}, "line 2: .* are the two swapped"),
        (table([(5247000, 465000)]), {}, "need --crs"),
        (table(FIELD), {"start": (0, 0)}, "km from the nearest sensor; .* LAT,LON$"),
        (table(FIELD), {"end": (8.54, 47.37)}, "are the two swapped"),
        (table(FIELD), {"start": (465000, 5247000)}, "is nowhere"),
        (table(FIELD), {"origin": (8.54, 47.37)}, "--origin is .* km from"),
        (table(FIELD), {"crs": "EPSG:32632"}, "needs x and y"),
        ("x,y\n465000,5247000", {"start": (0, 0)}, "km from the nearest sensor"),
        ("x,y\n465000,5247000", {"crs": "EPSG:32632", "start": FIELD[0]}, "EASTING,NORTHING"),
        ("x,y\n5247000,465000", {"crs": "EPSG:32632"}, "--columns x=2,y=1"),
        ("x,y\n1,2", {"crs": "mine"}, "'mine' is unknown"),
        ("x,y\n1,2", {"crs": "EPSG:4978"}, "neither a map projection"),
        ("x,y\n1,2", {"sheet": "a"}, "--sheet does not apply"),
        ("x,y\n1,2", {"heights": "ground"}, "needs heights"),
        ("x,y,z\n1,2,3", {"heights": "ignore"}, "--heights does not apply to 'z'"),
        (HILL, {"heights": "up"}, "must be one of ignore, ground, sea-level"),
        (HILL + "\nc,47.37,8.541,NA", {"heights": "sea-level"}, "line 4: sensor 'c': elevation"),
    ],
)
def test_a_slip_is_refused_with_its_cause(load, text, options, message):
    with pytest.raises(InputError, match=message):
        load(text, **options)


def test_heights_are_left_out_by_default(load, caplog):
    scenario = load(HILL + "\nc,47.37,8.541,NA")
    assert (scenario.fixed_altitude, scenario.origin.altitude) == (0, 0)
    assert "'elevation (ft)' are left out" in caplog.text


@pytest.mark.parametrize(
    ("options", "heights", "altitude"),
    [
        ({"heights": "ground"}, [304.8, 335.28], 0),
        ({"heights": "sea-level"}, [0, 30.48], 304.8),
        ({"heights": "sea-level", "origin": (47.37, 8.54, 300)}, [4.8, 35.28], 300),
    ],
)
def test_heights_are_read_as_asked(load, options, heights, altitude):
    scenario = load(HILL, **options)
    assert scenario.positions[:, 2] == pytest.approx(heights)
    assert scenario.origin.altitude == pytest.approx(altitude)


def test_the_kind_of_height_picks_its_column(load):
    text = "x,y,elevation,pole_height\n0,0,400,2\n9,9,410,3"
    assert load(text, heights="ground").positions[:, 2].tolist() == [2, 3]
    assert load(text, heights="sea-level").positions[:, 2].tolist() == [0, 10]
