"""Whole missions in which Nav2 fails, or someone else uses it."""

import math

import pytest
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from mer_msgs.msg import MissionStatus
from sensor_msgs.msg import BatteryState

from mer_planner.model import Robot
from mer_planner.ros.messages.geometry import point_to_ros

from .nav2_stand_in import target

HOME, FIRST, SECOND = (0, 0), (4, 0), (4, 4)


def follow(bench, *points, battery=None, **parameters):
    robot = Robot(start=HOME, margin=0.3, battery=battery)
    bench.follow(*points, robot=robot, driver="nav2", nav2_timeout=60, **parameters)


def reach(bench, state):
    bench.graph.until(lambda: bench.status.state == state)


def targets(nav2):
    return [target(goal) for goal in nav2.goals]


@pytest.mark.parametrize(
    ("code", "words"), [(0, "one of its servers may be down"), (205, "own cell is occupied")]
)
def test_goals_that_abort_at_once_hold_the_mission_until_that_is_mended(
    graph, bench, nav2, code, words
):
    reports = graph.record(DiagnosticArray, "/diagnostics", qos=100)

    def level():
        return [s.level for r in reports for s in r.status if s.hardware_id == graph.namespace][-1:]

    nav2.error_code, nav2.drives = lambda _: code, True
    follow(bench, FIRST, SECOND)
    bench.until_held(words)
    nav2.goal(3)
    assert words in bench.status.hold_reason
    graph.until(lambda: level() == [DiagnosticStatus.ERROR])
    assert graph.log.count("The robot cannot drive to (4.00, 0.00): Nav2 gave up") == 1
    nav2.error_code = lambda _: None
    reach(bench, MissionStatus.SUCCEEDED)
    assert set(targets(nav2)) == {FIRST, SECOND, HOME}
    graph.until(lambda: level() == [DiagnosticStatus.OK])


def test_a_missed_sensor_gets_a_second_round_and_resume_goes_back_for_it(graph, bench, nav2):
    nav2.error_code = lambda point: 206 if math.dist(point, FIRST) <= 1 else None
    nav2.drives = True
    follow(bench, FIRST, SECOND, alternative_stops=0)
    reach(bench, MissionStatus.PARTIAL)
    assert targets(nav2) == [FIRST, SECOND, FIRST, HOME]
    assert graph.log.count("Missed '0': cannot reach its stop: Nav2 gave up: the goal is occ") == 2
    nav2.error_code = lambda _: None
    assert graph.call("resume").success
    reach(bench, MissionStatus.SUCCEEDED)
    assert targets(nav2)[4:] == [FIRST, HOME]


def test_it_keeps_trying_to_get_home_and_can_be_sent_there_after_a_cancel(graph, bench, nav2):
    statuses = graph.record(MissionStatus, "mission_status", qos=100)
    nav2.error_code, nav2.drives = lambda point: 208 if point == HOME else None, True
    follow(bench, FIRST)
    bench.until_held("cannot reach the base yet: Nav2 gave up: there is no path")
    nav2.goal(3)
    assert graph.call("cancel").success
    nav2.error_code = lambda _: None
    assert graph.call("return_home").success
    reach(bench, MissionStatus.SUCCEEDED)
    assert set(targets(nav2)[1:]) == {HOME}
    assert not any(s.state == s.COLLECTING and not s.next_sensors for s in statuses)


@pytest.mark.parametrize("when", ["driving", "holding"])
def test_an_operators_goal_pauses_the_mission_and_is_left_alone(graph, bench, nav2, when):
    follow(bench, FIRST)
    own = nav2.goal(1)
    if when == "holding":
        nav2.end(own, own.abort, error_code=205)
    graph.send(nav2.action, "navigate_to_pose")
    reach(bench, MissionStatus.PAUSED)
    assert "someone else has sent Nav2 a goal" in bench.status.hold_reason
    asked, operators = nav2.asked, nav2.goals[-1]
    graph.spin(2.5)
    assert (nav2.asked, operators.is_cancel_requested) == (asked, False)
    assert graph.call("resume").success
    assert target(nav2.goal(asked + 1)) == FIRST
    nav2.drives = True
    reach(bench, MissionStatus.SUCCEEDED)


def test_a_goal_that_someone_else_cancels_pauses_the_mission(graph, bench, nav2):
    from action_msgs.srv import CancelGoal

    follow(bench, FIRST)
    nav2.goal(1)
    graph.call("navigate_to_pose/_action/cancel_goal", CancelGoal)  # an empty request means all
    reach(bench, MissionStatus.PAUSED)
    assert "someone else has canceled" in bench.status.hold_reason
    assert nav2.asked == 1


@pytest.mark.parametrize("code", [0, 105], ids=["goal moved off a wall", "abort"])
def test_a_robot_that_is_left_inside_the_set_collects_there(graph, bench, nav2, code):
    follow(bench, FIRST)
    goal = nav2.goal(1)
    bench.odometry.pose.pose.position = point_to_ros((3.4, 0))
    graph.spin(1)
    nav2.end(goal, goal.abort if code else goal.succeed, error_code=code)
    assert target(nav2.goal(2)) == HOME
    graph.until(lambda: bench.status.outcomes)
    assert bench.status.outcomes[0].collected


def test_a_path_that_the_battery_does_not_cover_is_given_up_at_once(graph, bench, nav2):
    publisher = graph.node.create_publisher(BatteryState, "battery_state", 1)
    graph.node.create_timer(0.1, lambda: publisher.publish(BatteryState(percentage=0.5)))
    nav2.distance_remaining = 9.0
    follow(bench, FIRST, battery=40)
    goal = nav2.goal(1)
    graph.spin(2)
    assert not goal.is_cancel_requested
    nav2.distance_remaining = 11.0  # and as far back, with 20 m left in the battery
    reach(bench, MissionStatus.RECHARGING)
    assert "Turning home: the battery would not cover" in graph.log
