from mer_planner.ros.launching.argument_values import parse_values
from mer_planner.ros.launching.arguments import PLANNER


def test_lengths_take_units():
    values = parse_values(PLANNER, {"radius": "100ft", "margin": "30cm"})
    assert (values["radius"], values["margin"]) == (30.48, 0.3)
