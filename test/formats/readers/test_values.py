import pytest

from mer_planner.formats.readers.cells import to_angle
from mer_planner.formats.readers.names import meaning, unit_size
from mer_planner.model import Ball, Cone, InputError, Radio


@pytest.mark.parametrize(
    ("name", "role", "size"),
    [
        ("Latitude", "lat", 1),
        ("stn_lat", "lat", 1),
        ("decimalLongitude", "lon", 1),
        ("LNG", "lon", 1),
        ("Longitude (°W)", "lon", -1),
        ("Lat (decimal degrees)", "lat", 1),
        ("lat_wgs84", "lat", 1),
        ("Easting [km]", "x", 1000),
        ("y_location", "y", 1),
        ("Elevation (m a.s.l.)", "elevation", 1),
        ("ELEV_FT", "elevation", 0.3048),
        ("Range in km", "radius", 1000),
        ("dwell (min)", "dwell", 60),
        ("Beam width°", "beam_width", 1),
        ("data size (kB)", "data_bytes", 1000),
        ("data_rate_kbps", "data_rate", 1000),
        ("Data rate (kB/s)", "data_rate", 8000),
        ("max_energy (mJ)", "max_energy", 0.001),
        ("Station", "id", 1),
    ],
)
def test_a_name_gives_a_role_and_a_unit(name, role, size):
    assert meaning(name).role == role
    assert unit_size(role, meaning(name).unit) == size


@pytest.mark.parametrize("name", ["platform", "long_name", "salon", "lat_error", "max", "index"])
def test_a_name_that_only_resembles_one_has_no_role(name):
    assert meaning(name).role is None


@pytest.mark.parametrize(
    "name", ["range (dBm)", "dwell (m)", "data_bytes (kb)", "data_rate (KBPS)", "max_energy (MJ)"]
)
def test_a_doubtful_unit_is_refused(load, name):
    with pytest.raises(InputError, match="is not a unit of"):
        load(f"x,y,{name}\n1,2,3")


@pytest.mark.parametrize(
    "cell",
    [
        "-0.51",
        "0,51 S",
        "S0.51°",
        "0°30'36\"S",
        "-0° 30\u2032 36\u2033",
        "0 30 36 s",
        "S 00 30.6",
        "-0:30:36",
        "0d30m36sS",
        "-0d30m36s",
        "0 deg 30' 36.0\" S",
    ],
)
def test_angles_as_people_write_them(cell):
    assert to_angle(cell, "NS") == pytest.approx(-0.51)


@pytest.mark.parametrize("cell", ["47°61'", "47.5°30'", "-47S", "47E", "N47S", "8 O", "NA", ""])
def test_a_doubtful_angle_is_refused(cell):
    with pytest.raises(InputError):
        to_angle(cell, "NS")


@pytest.mark.parametrize(
    "text",
    ["lat,N/S,lon,E/W\n33.5,S,70.25,W", "Lat (°S),Lon (°W)\n33.5,70.25", "lat,lon\n-33.5,289.75"],
)
def test_the_hemisphere_may_stand_apart_from_the_number(load, text):
    origin = load(text).origin
    assert (origin.latitude, origin.longitude) == (-33.5, -70.25)


def test_each_row_has_its_own_settings_or_else_the_options(load, caplog):
    a, b, c = load(
        "id,x,y,range (km),heading,beam width,dwell (min),path_loss_exponent,max_energy\n"
        "a,0,0,0.1,90,60,2,2,50\nb,5,0,NA,,,,,\nc,9,0,0.2,0,360,0,,",
        dwell=7,
    ).sensors
    assert a.communication_set == Cone(100, (1, 0), 30)
    assert (a.dwell, a.radio, a.max_energy) == (120, Radio(path_loss_exponent=2), 50)
    assert (b.communication_set, b.dwell, b.radio, b.max_energy) == (Ball(30), 7, Radio(), None)
    assert (c.communication_set, c.dwell) == (Ball(200), 0)
    assert "1 of the rows give no radius and take the default, first on line 3" in caplog.text


def test_data_and_its_rate_give_the_dwell(load):
    assert load("x,y,data size (kB),data rate (kbps)\n0,0,10,40").sensors[0].dwell == 2


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        (",,", "it has no radius"),
        ("-1,,", "radius must not be negative"),
        ("far,,", "radius must be a number, not 'far'"),
        ("1,90,", "it has a heading but no beam width"),
        ("1,,90", "it has a beam width but no heading"),
        ("1,0,270", "a beam width of 270 degrees is no convex cone"),
    ],
)
def test_a_faulty_setting_names_its_row(load, cells, message):
    with pytest.raises(InputError, match=f"line 3: sensor 'b': {message}"):
        load(f"id,x,y,radius,heading,beam_width\na,0,0,1,0,90\nb,1,1,{cells}", radius=None)
