import json
from dataclasses import fields

import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from mer_planner.formats.files import load_scenario, save_scenario
from mer_planner.formats.schema import RadioEntry
from mer_planner.model import (
    Ball,
    Cone,
    Ellipsoid,
    InputError,
    Origin,
    Polytope,
    Radio,
    Robot,
    Scenario,
    Sensor,
    random_scenario,
)

EXAMPLE = """
format: 1
frame: field
origin: {latitude: 47.37, longitude: 8.54, altitude: 410}
robot: {energy_per_meter: 2, start: [0, 0], end: [1, 0, 2], altitude: [0, 2], battery: 5000}
defaults:
  radio: {fixed_energy: 1, path_loss_exponent: 2}
  dwell: 2.0
sensors:
  - {id: a, position: [4, 1], communication_set: {type: ball, radius: 1.2}, dwell: 0}
  - id: b
    position: [7, 5, 0]
    communication_set: {type: cone, radius: 1.5, direction: [1, 0], half_angle_deg: 30}
    radio: {distance_coefficient: 1e-12}
  - {position: [2, 6], communication_set: {type: ellipsoid, semi_axes: [2, 1], yaw_deg: 45}}
  - {id: d, position: [9, 9], communication_set: {type: polytope, vertices: [[-1, -1], [2, 0]]}}
"""
EXPECTED = Scenario(
    [
        Sensor("a", (4, 1), Ball(1.2), Radio(1, 1, 2), 0),
        Sensor("b", (7, 5, 0), Cone(1.5, (1, 0), 30), Radio(1, 1e-12, 2), 2),
        Sensor("3", (2, 6), Ellipsoid((2, 1), 45), Radio(1, 1, 2), 2),
        Sensor("d", (9, 9), Polytope(((-1, -1), (2, 0))), Radio(1, 1, 2), 2),
    ],
    Robot(2, start=(0, 0), end=(1, 0, 2), altitude=(0, 2), battery=5000),
    "field",
    Origin(47.37, 8.54, 410),
)
AWKWARD_IDS = ["004", "1e5", "no", "1.50", "0x1F", "12:30", "2020-01-01", "null", "true"]


@pytest.fixture
def load(tmp_path):
    def load(text, name="field.yaml", radius=1, encoding="utf-8"):
        (tmp_path / name).write_bytes(text.encode(encoding))
        return load_scenario(tmp_path / name, radius=radius)

    return load


def test_every_key_is_read_and_defaults_merge_key_by_key(load):
    assert load(EXAMPLE) == EXPECTED
    assert load(json.dumps(yaml.safe_load(EXAMPLE)), "field.JSON") == EXPECTED


def test_yaml_is_read_and_written_without_libyaml(load, monkeypatch, tmp_path):
    monkeypatch.delattr(yaml, "CBaseLoader", raising=False)
    monkeypatch.delattr(yaml, "CSafeDumper", raising=False)
    save_scenario(load(EXAMPLE), tmp_path / "out.yaml")
    assert load_scenario(tmp_path / "out.yaml") == EXPECTED


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_encodings_and_windows_line_ends_change_nothing(load, encoding):
    assert load(EXAMPLE.replace("\n", "\r\n"), encoding=encoding) == EXPECTED


def test_ids_keep_their_spelling(load):
    text = "sensors:\n" + "".join(f"- id: {name}\n  position: [0, 0]\n" for name in AWKWARD_IDS)
    assert [sensor.id for sensor in load(text).sensors] == AWKWARD_IDS
    text = '{"sensors": [{"id": 1e5, "position": [0, 0]}]}'
    assert load(text, "field.json").sensors[0].id == "1e5"


def test_other_yaml_readers_see_saved_ids_as_text(tmp_path):
    save_scenario(Scenario([Sensor(n, (0, 0), Ball(1)) for n in AWKWARD_IDS]), tmp_path / "a.yaml")
    text = (tmp_path / "a.yaml").read_text()
    assert [sensor["id"] for sensor in yaml.safe_load(text)["sensors"]] == AWKWARD_IDS
    assert '"1e5"' in text


def test_radius_serves_only_sensors_with_no_set(load):
    own = "{position: [0, 0], communication_set: {type: ball, radius: 5}}"
    text = f"sensors: [{own}, {{position: [1, 1]}}]"
    assert [s.communication_set for s in load(text, radius=0).sensors] == [Ball(5), Ball(0)]
    text += "\ndefaults: {communication_set: {type: ball, radius: 7}}"
    assert [s.communication_set for s in load(text).sensors] == [Ball(5), Ball(7)]
    with pytest.raises(InputError, match=r"sensor '1': communication_set is missing.*--radius"):
        load("sensors: [{position: [0, 0]}]", radius=None)


def test_anchors_and_merges_work(load):
    text = "sensors:\n- &a {id: a, position: [1, 2], dwell: 3}\n- {<<: *a, id: b, dwell: 4}"
    assert load(text).sensors[1] == Sensor("b", (1, 2), Ball(1), dwell=4)


def test_the_schema_has_every_radio_setting():
    assert list(RadioEntry.model_fields) == [field.name for field in fields(Radio)]


@pytest.mark.parametrize("name", ["out.yaml", "out.yml", "out.json"])
@pytest.mark.parametrize("scenario", [EXPECTED, random_scenario(1), random_scenario(20, 3)])
def test_saving_then_loading_gives_an_equal_scenario(tmp_path, scenario, name):
    save_scenario(scenario, tmp_path / name)
    assert load_scenario(tmp_path / name) == scenario


@settings(max_examples=60, deadline=None, derandomize=True)
@given(st.text().filter(str.strip), st.floats(-1e12, 1e12), st.sampled_from([".yaml", ".json"]))
def test_any_id_and_coordinate_survive_saving(tmp_path_factory, name, x, suffix):
    path = tmp_path_factory.getbasetemp() / f"any{suffix}"
    scenario = Scenario([Sensor(name, (x, 0), Ball(1))], frame=name)
    save_scenario(scenario, path)
    assert load_scenario(path) == scenario


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("format: 1", "format: 2\nnews: 1", "format '2' is not supported"),
        ("sensors:", "sensor:", "unknown key 'sensor'; did you mean 'sensors'?"),
        (
            "position: [4",
            "postion: [4",
            "sensor 'a': unknown key 'postion'; did you mean 'position'",
        ),
        ("radius: 1.2", "raduis: 1", "'a': communication_set: unknown key 'raduis'; did you mean"),
        ("battery", "batery", "robot: unknown key 'batery'; did you mean 'battery'?"),
        ("fixed_energy", "w0", "defaults: radio: unknown key 'w0'; expected one of fixed_energy"),
        ("type: ball", "type: Ball", "unknown type 'Ball'; did you mean 'ball'?"),
        ("type: ball, ", "", "sensor 'a': communication_set: type is missing"),
        (", radius: 1.2", "", "sensor 'a': communication_set: radius is missing"),
        ("radius: 1.2", "radius: yes", "radius must be a number, not 'yes'"),
        ("radius: 1.2", "radius: -1", "sensor 'a': radius must be at least 0"),
        ("[4, 1]", "[.nan, 1]", "sensor 'a': position must hold numbers, not '.nan'"),
        ("[2, 6]", "[NaN, 6]", "sensor '3': position must hold finite numbers"),
        ("[4, 1]", "[4]", "sensor 'a': position must be [x, y] or [x, y, z]"),
        ("[4, 1]", "4 1", "sensor 'a': position must be a list, not '4 1'"),
        ("[0, 2]", "[0, 1, 2]", "robot: altitude must be one number or [low, high]"),
        ("[0, 2]", "[0, high]", "robot: altitude must be one number or [low, high]"),
        ("deg: 30", "deg: 120", "sensor 'b': a cone with half_angle_deg 120 is not convex"),
        ("id: b", "id: a", "sensor 'a': the id is repeated"),
        ("dwell: 0", "dwell: 0, dwell: 1", "line 10: sensor 'a': the key 'dwell' is repeated"),
        ("dwell: 2.0", "dwell: -2", "defaults: dwell must be at least 0"),
        ("battery: 5000", "battery: 0", "robot: battery must be greater than 0"),
        ("  dwell: 2.0", "\tdwell: 2.0", "indent with spaces, not tabs"),
        ("frame: field", "frame:\xa0field", "line 3"),
        ("frame: field", "frame: *nowhere", "line 3: the alias *nowhere has no anchor"),
        ("frame: field", "---", "one YAML document, not 2"),
        ("frame: field", "tours: []", "it is a route, not a scenario"),
    ],
)
def test_a_fault_gives_one_line_that_names_file_place_and_cause(load, old, new, message):
    with pytest.raises(InputError, match=r"field\.yaml: [^\n]+$") as raised:
        load(EXAMPLE.replace(old, new))
    assert message in str(raised.value)


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.yaml", "", "the file is empty"),
        ("a.yaml", "sensors: []", "there are no sensors"),
        ("a.yaml", "sensors: [[1, 2]]", "sensor '1' must be a mapping"),
        ("a.yaml", "- 1", "must be a mapping with the key 'sensors'"),
        pytest.param("a.yaml", "[" * 900 + "]" * 900, "nested too deeply", id="deep"),
        ("a.json", '{"sensors": [],\n}', "not valid JSON"),
        ("a.json", '{"sensors": [], "sensors": []}', "the key 'sensors' is repeated"),
        ("a.json", '{"sensors": [{"position": [true, 1]}]}', "must hold numbers, not 'true'"),
        ("a.xls", "PK", "the extension .xls is not supported"),
    ],
)
def test_a_file_that_is_no_scenario_is_refused(load, name, text, message):
    with pytest.raises(InputError, match=message):
        load(text, name)
