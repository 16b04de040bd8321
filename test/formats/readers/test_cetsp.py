import pytest

from mer_planner import InputError, load_scenario, plan


def load(tmp_path, text):
    (tmp_path / "field.cetsp").write_text(text)
    return load_scenario(tmp_path / "field.cetsp")


@pytest.mark.parametrize("depot", ["//Depot is 1, 2, 0", "//Depot: 1, 2, 0", " // depot : 1 2 0"])
def test_the_tour_passes_the_depot_and_transmission_is_free(tmp_path, depot):
    scenario = load(tmp_path, f"11 2 0 3 12\n\n//The depot has no demand\n5\t2 0 1\n{depot}\n")
    assert [sensor.id for sensor in scenario.sensors] == ["1", "2"]
    assert (scenario.robot.start, scenario.fixed_altitude) == ((1, 2), 0)
    assert plan(scenario).energy.total == pytest.approx(14)


def test_a_height_makes_it_spatial(tmp_path):
    scenario = load(tmp_path, "0 3 4 1 1\n//Depot is 0, 0, 0\n")
    assert plan(scenario).length == pytest.approx(8)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2 0 1 1\n", "names 0 depots"),
        ("1 2 0 1 1\n//Depot: 0, 0, 0\n//Depot: 1, 0, 0\n", "names 2 depots"),
        ("//Depot: 0, 0, 0\n1 2 3\n", "line 2: expected x y z radius demand"),
        ("//Depot: 0, 0, 0\n1,5 2 0 1 1\n", "line 2: expected"),
        ("//Depot: 0, 0, 0\n1 2 0 -1 1\n", "line 2: radius must be at least 0"),
        ("//Depot: 0, 0, 0\nnan 2 0 1 1\n", "sensor '1': position must be a finite"),
        ("//Depot is somewhere\n", "line 1: expected the depot's x, y, z"),
        ("//Depot: 0, 0, 0\n", "no sensors"),
    ],
)
def test_a_fault_is_named(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, text)
