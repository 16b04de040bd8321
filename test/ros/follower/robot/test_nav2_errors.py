from types import SimpleNamespace

import pytest

from mer_planner.mission import Fault
from mer_planner.ros.follower.robot.nav2_errors import explain


@pytest.mark.parametrize(
    ("code", "fault", "words"),
    [
        (101, Fault.ROBOT, "controller is not available"),
        (102, Fault.ROBOT, "no transform"),
        (201, Fault.ROBOT, "planner is not available"),
        (202, Fault.ROBOT, "no transform"),
        (203, Fault.ROBOT, "robot is outside the map"),
        (205, Fault.ROBOT, "own cell is occupied"),
        (204, Fault.GOAL, "goal is outside the map"),
        (206, Fault.GOAL, "goal is occupied"),
        (208, Fault.NO_PATH, "no path"),
        (105, Fault.NO_PROGRESS, "no progress"),
    ],
)
@pytest.mark.parametrize("seconds", [0.01, 100])
def test_a_code_is_put_in_words_and_says_whose_fault_it_is(code, fault, words, seconds):
    arrival = explain(SimpleNamespace(error_code=code, error_msg=""), seconds, is_repeat=True)
    assert (arrival.reached, arrival.fault) == (False, fault)
    assert words in arrival.reason
    assert arrival.reason.endswith(f"(error {code})")


@pytest.mark.parametrize(
    "result", [SimpleNamespace(), SimpleNamespace(error_code=0)], ids=["Humble", "Jazzy"]
)
def test_without_a_code_only_a_goal_that_was_really_tried_twice_is_given_up(result):
    assert explain(result, 0.01, is_repeat=True).fault is Fault.ROBOT
    assert explain(result, 40, is_repeat=False).fault is Fault.ROBOT
    assert explain(result, 40, is_repeat=True).fault is Fault.NO_PATH
