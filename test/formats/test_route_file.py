import json
from dataclasses import replace

import pytest

from mer_planner.formats.files import load_route, save_route
from mer_planner.model import Energy, InputError, Origin, Route, Stop, Tour

EXAMPLE = """{"format": 1, "method": "refined", "frame": "map",
 "energy": {"motion": 21.4, "transmission": 1.9, "total": 23.3},
 "tours": [{"robot": 0, "length": 21.4,
            "stops": [{"position": [0, 0, 0], "sensors": [], "dwell": 0},
                      {"position": [3.6, 1.5, 0], "sensors": ["a"], "dwell": 2.0},
                      {"position": [0, 0, 0], "sensors": [], "dwell": 0}]}]}"""
BASE = Stop((0.0, 0.0, 0.0))
ROUTE = Route(
    "refined",
    (Tour((BASE, Stop((3.6, 1.5, 0.0), ("a",), 2.0), BASE), 21.4),),
    Energy(21.4, 1.9, 23.3),
)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "route.json"


def test_a_route_is_read_as_stated(path):
    path.write_text(EXAMPLE)
    assert load_route(path) == ROUTE


def test_a_saved_route_has_the_documented_keys(path):
    save_route(ROUTE, path)
    assert json.loads(path.read_text()).items() >= json.loads(EXAMPLE).items()


def test_saving_then_loading_keeps_the_optional_fields(path):
    energies = {"004": 1e-12, "id": 0.1 + 0.2}
    route = replace(ROUTE, origin=Origin(47, 8), margin=0.1, sensor_energy=energies, seed=2**70 + 1)
    save_route(route, path)
    assert load_route(path) == route


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format": 1', '"format": 2', "format '2' is not supported"),
        ('"method": "refined",', "", "method is missing"),
        ('"frame"', '"frme"', "unknown key 'frme'; did you mean 'frame'?"),
        ('"dwell": 2.0', '"dwel": 2', "tour 1: stop 2: unknown key 'dwel'; did you mean 'dwell'?"),
        ("1.5, 0]", "1.5]", "tour 1: stop 2: position must be [x, y, z], not [3.6, 1.5]"),
        ("23.3", "NaN", "energy: total must be a finite number"),
        ("3.6", "1e308", "a stop's position is 1e+308 m, beyond the limit"),
        ('["a"]', '"a"', "tour 1: stop 2: sensors must be a list"),
        ('"tours"', '"sensors"', "it is a scenario, not a route"),
    ],
)
def test_a_fault_is_named_with_its_place(path, old, new, message):
    path.write_text(EXAMPLE.replace(old, new))
    with pytest.raises(InputError) as raised:
        load_route(path)
    assert str(raised.value).startswith(f"{path}: {message}")


def test_json_is_never_written_with_infinity(path):
    with pytest.raises(InputError, match="not finite"):
        save_route(replace(ROUTE, energy=Energy(0, float("inf"), float("inf"))), path)
    assert not path.exists()
