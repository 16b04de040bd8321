import math
import signal
from dataclasses import replace

import pytest
from action_msgs.msg import GoalStatus
from builtin_interfaces.msg import Time
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import Twist, TwistStamped
from mer_msgs.action import CollectData, FollowRoute
from mer_msgs.msg import CommunicationSetArray, MissionStatus, SensorNodeArray
from mer_msgs.msg import Route as RouteMsg
from nav_msgs.msg import Odometry, Path
from rosgraph_msgs.msg import Clock

from mer_planner.model import Ball, Robot, Route, Scenario, Sensor, Stop, Tour
from mer_planner.ros.action_server import serve
from mer_planner.ros.messages.geometry import xyz
from mer_planner.ros.messages.route import path_to_ros, route_to_ros
from mer_planner.ros.messages.scenario import scenario_to_ros

FIELD = Scenario(
    [Sensor("a", (2, 1), Ball(1.2), dwell=0.5), Sensor("b", (3, 3), Ball(1))], Robot(margin=0.1)
)


def route_with_b_at(position):
    base = Stop((0, 0, 0))
    stops = [base, Stop((2, 0, 0), ("a",), 0.5), Stop(position, ("b",)), base]
    return Route.of(FIELD, "by hand", [Tour.through(stops)])


GOOD, WRONG = route_with_b_at((2.5, 2.5, 0)), route_with_b_at((2, -1, 0))


def simulate(graph, **parameters):
    graph.start("simulator_node", time_scale=200)
    return graph.start("follower_node", use_sim_time=True, **parameters)


def publish_field(graph):
    nodes, sets = scenario_to_ros(FIELD)
    graph.publisher(SensorNodeArray, "sensor_nodes").publish(nodes)
    graph.publisher(CommunicationSetArray, "communication_sets").publish(sets)


def reach(graph, statuses, state):
    graph.until(lambda: statuses and statuses[-1].state == state)
    return statuses[-1]


def stand_at_base(graph, frame="map"):
    """Play a robot that never gets anywhere, so that a mission stays under way."""
    odometry = Odometry()
    odometry.header.frame_id = frame
    publisher = graph.node.create_publisher(Odometry, "odom", 1)
    return odometry, graph.node.create_timer(0.05, lambda: publisher.publish(odometry))


def test_it_takes_the_route_and_not_its_path_and_drives_it_once(graph):
    simulate(graph, autostart=True, require_collect_data=True)
    statuses = graph.record(MissionStatus, "mission_status")
    paths, routes = graph.publisher(Path, "path"), graph.publisher(RouteMsg, "route")
    paths.publish(path_to_ros(GOOD, Time()))
    routes.publish(route_to_ros(GOOD, Time()))
    graph.until_logged("waiting for a collect_data server")
    publish_field(graph)
    status = reach(graph, statuses, MissionStatus.SUCCEEDED)
    assert [(o.sensor_id, o.collected, o.reason) for o in status.outcomes] == [
        ("a", True, ""),
        ("b", True, ""),
    ]
    assert "Standing still" not in graph.log
    routes.publish(route_to_ros(GOOD, Time(sec=99)))
    paths.publish(path_to_ros(GOOD, Time(sec=99)))
    graph.spin(1.5)
    assert statuses[-1] is status


def test_a_wrong_stop_is_a_missed_sensor_and_fails_the_goal(graph):
    simulate(graph, require_collect_data=True)
    publish_field(graph)
    refused = graph.outcome(graph.send(FollowRoute, "follow_route")).result
    assert (refused.error_code, refused.error_msg) == (1, "there is no route to start")

    feedback = []
    goal = graph.send(
        FollowRoute, "follow_route", feedback.append, route=route_to_ros(WRONG, Time())
    )
    outcome = graph.outcome(goal)
    result = outcome.result
    assert (outcome.status, result.error_code) == (GoalStatus.STATUS_ABORTED, result.MISSED_SENSORS)
    assert (result.status.state, result.error_msg) == (MissionStatus.PARTIAL, "missed 'b'")
    assert "outside the communication set" in result.status.outcomes[1].reason
    assert MissionStatus.COLLECTING in {message.feedback.status.state for message in feedback}

    goal = graph.send(FollowRoute, "follow_route", route=route_to_ros(GOOD, Time()))
    assert graph.outcome(goal).status == GoalStatus.STATUS_SUCCEEDED


def test_a_plain_path_is_driven_without_overshoot_by_a_starved_follower(graph):
    follower = simulate(graph, autostart=True)
    statuses = graph.record(MissionStatus, "mission_status")
    odometry = graph.record(Odometry, "odom", qos=10_000)
    there = Route.of(FIELD, "by hand", [Tour.through([Stop((20, 0, 0))])])
    graph.until(lambda: odometry)  # or the drive may be over before the simulator is discovered
    graph.publisher(Path, "path").publish(path_to_ros(there, Time()))
    graph.until(lambda: odometry and odometry[-1].twist.twist.linear.x > 0.4)
    follower.send_signal(signal.SIGSTOP)
    graph.spin(1)  # 100 m, if time ran on
    follower.send_signal(signal.SIGCONT)
    reach(graph, statuses, MissionStatus.SUCCEEDED)
    graph.until(lambda: math.dist(xyz(odometry[-1].pose.pose.position), (20, 0, 0)) < 0.02)
    assert max(message.pose.pose.position.x for message in odometry) <= 20


def test_a_path_replaces_a_path_but_never_a_route_that_is_being_driven(graph):
    graph.start("follower_node", progress_timeout=1000)
    stand_at_base(graph)
    statuses = graph.record(MissionStatus, "mission_status")
    paths = graph.publisher(Path, "path")

    def send_path(poses):
        tour = Tour.through([Stop((9, y, 0)) for y in range(poses)])
        paths.publish(path_to_ros(Route.of(FIELD, "by hand", [tour]), Time()))

    graph.publisher(RouteMsg, "route").publish(route_to_ros(GOOD, Time()))
    reach(graph, statuses, MissionStatus.READY)
    assert graph.call("start").success
    send_path(7)
    graph.until_logged("Ignored a path")
    assert (statuses[-1].stop_count, statuses[-1].sensor_count) == (4, 2)
    assert graph.call("cancel").success
    send_path(7)
    graph.until_logged("Route: 7 points")
    assert graph.call("start").success
    send_path(5)
    graph.until(lambda: statuses[-1].stop_count == 5)


def test_start_pause_resume_and_cancel(graph):
    graph.start("follower_node")
    stand_at_base(graph)
    statuses = graph.record(MissionStatus, "mission_status")
    commands = graph.record(Twist, "cmd_vel", qos=100)
    assert graph.call("start").message == "there is no route to start"
    graph.publisher(RouteMsg, "route", qos=1).publish(route_to_ros(GOOD, Time()))
    reach(graph, statuses, MissionStatus.READY)
    graph.spin(0.3)
    assert not commands

    for go, stop, state in [("start", "pause", "PAUSED"), ("resume", "cancel", "CANCELED")]:
        assert graph.call(go).success
        graph.until(lambda: commands and commands[-1].linear.x > 0)
        assert graph.call(stop).success
        reach(graph, statuses, getattr(MissionStatus, state))
        graph.until(lambda: commands[-1] == Twist())

    graph.until(lambda: graph.log.count("Mission under way") == 2)
    goal = graph.send(FollowRoute, "follow_route")
    graph.until(lambda: commands[-1].linear.x > 0)
    assert "under way" in graph.outcome(graph.send(FollowRoute, "follow_route")).result.error_msg
    graph.wait(goal.cancel_goal_async())
    assert graph.outcome(goal).status == GoalStatus.STATUS_CANCELED
    graph.until(lambda: commands[-1] == Twist())


def test_a_foreign_frame_a_stale_pose_and_a_frozen_one_each_stop_the_robot(graph):
    graph.start("follower_node", autostart=True)
    odometry, timer = stand_at_base(graph, frame="odom")
    statuses = graph.record(MissionStatus, "mission_status")
    commands = graph.record(Twist, "cmd_vel", qos=100)
    graph.publisher(RouteMsg, "route").publish(route_to_ros(GOOD, Time()))
    graph.until_logged("the pose is in frame 'odom', but the route is in 'map'")
    graph.until(lambda: len(commands) > 10)
    assert all(command == Twist() for command in commands)

    odometry.header.frame_id = "map"
    for lose_the_pose in (timer.cancel, lambda: setattr(odometry.header.stamp, "sec", 7)):
        timer.reset()
        graph.until(lambda: commands[-1].linear.x > 0 and not statuses[-1].hold_reason)
        lose_the_pose()
        graph.until(lambda: commands[-1] == Twist() and "no new pose" in statuses[-1].hold_reason)


@pytest.mark.parametrize("signum", [signal.SIGINT, signal.SIGTERM])
def test_the_last_command_before_a_quiet_exit_is_zero(graph, signum):
    follower = graph.start("follower_node", enable_stamped_cmd_vel=True)
    stand_at_base(graph)
    commands = graph.record(TwistStamped, "cmd_vel", qos=100)
    graph.send(FollowRoute, "follow_route", route=route_to_ros(GOOD, Time()))
    graph.until(lambda: commands and commands[-1].twist.linear.x > 0)
    follower.send_signal(signum)
    graph.until(lambda: follower.poll() is not None)
    graph.spin(0.2)
    assert (follower.returncode, commands[-1].twist) == (0, Twist())


def test_after_each_kill_it_goes_on_from_its_journal(graph, tmp_path):
    names = [str(number) for number in range(12)]
    stops = [Stop((0, 0, 0), (name,)) for name in names]
    asked = []

    def answer(goal):
        asked.append(goal.request.sensor_id)
        if len(asked) not in (3, 8):  # these two are left hanging, to be interrupted
            goal.finish(CollectData.Result())

    serve(graph.node, CollectData, "collect_data", answer)
    stand_at_base(graph)
    statuses = graph.record(MissionStatus, "mission_status")
    journal = tmp_path / "new" / "journal.jsonl"
    settings = {"journal": str(journal), "require_collect_data": True}
    follower = graph.start("follower_node", autostart=True, **settings)
    route = Route.of(FIELD, "by hand", [Tour.through(stops)])
    graph.publisher(RouteMsg, "route").publish(route_to_ros(route, Time()))
    graph.until(lambda: len(asked) == 3)
    assert graph.start("follower_node", **settings).wait(timeout=60) == 2
    assert "another follower is using" in graph.log

    follower.kill()
    follower.wait()
    follower = graph.start("follower_node", autostart=True, **settings)
    graph.until(lambda: len(asked) == 8)
    follower.end()
    graph.start("follower_node", **settings)
    graph.until_logged("recovered from the journal")
    assert graph.call("resume").success
    status = reach(graph, statuses, MissionStatus.SUCCEEDED)
    assert [outcome.sensor_id for outcome in status.outcomes] == names
    assert asked == sorted([*names, "2", "6"], key=int)


def test_a_journal_that_cannot_be_written_stops_the_robot_and_shows_on_diagnostics(graph, tmp_path):
    folder = tmp_path / "card"
    graph.start("follower_node", autostart=True, journal=str(folder / "journal.jsonl"))
    stand_at_base(graph)
    commands = graph.record(Twist, "cmd_vel", qos=100)
    reports = graph.record(DiagnosticArray, "/diagnostics", qos=100)

    def health():
        own = [s for report in reports for s in report.status if s.hardware_id == graph.namespace]
        return (own[-1].level, own[-1].message) if own else (None, "")

    graph.until(lambda: health() == (DiagnosticStatus.OK, "idle"))
    folder.rename(tmp_path / "pulled")
    graph.publisher(RouteMsg, "route").publish(route_to_ros(GOOD, Time()))
    graph.until(lambda: health()[0] == DiagnosticStatus.ERROR and "cannot write" in health()[1])
    assert all(command == Twist() for command in commands)
    folder.mkdir()
    graph.until(lambda: commands[-1].linear.x > 0)


def test_a_clock_that_never_comes_or_stands_still_is_named(graph):
    graph.start("follower_node", autostart=True, use_sim_time=True)
    stand_at_base(graph)
    graph.publisher(RouteMsg, "route").publish(route_to_ros(GOOD, Time()))
    graph.until_logged("nothing has come on /clock")
    graph.publisher(Clock, "clock", qos=1).publish(Clock(clock=Time(sec=5)))
    graph.until_logged("/clock stands still")


def test_when_the_network_changes_the_rest_is_replanned_from_the_robot(graph):
    places = {"a": (3, 0), "b": (9, 0), "c": (9, 6), "d": (0, 3)}
    sensors = [Sensor(name, place, Ball(1), dwell=0.3) for name, place in places.items()]
    graph.start("planner_node", default_margin=0.1)
    simulate(graph, require_collect_data=True)
    statuses = graph.record(MissionStatus, "mission_status")
    remaining = graph.record(Path, "remaining_path")
    routes = graph.record(RouteMsg, "route")
    topics = (
        graph.publisher(SensorNodeArray, "sensor_nodes"),
        graph.publisher(CommunicationSetArray, "communication_sets"),
    )

    def publish(sensors):
        messages = scenario_to_ros(Scenario(sensors, Robot(start=(0, 0))))
        for topic, message in zip(topics, messages, strict=True):
            topic.publish(message)

    publish(sensors)
    reach(graph, statuses, MissionStatus.READY)
    goal = graph.send(FollowRoute, "follow_route")
    graph.until(lambda: statuses[-1].outcomes)
    assert graph.call("pause").success
    done = [o.sensor_id for o in reach(graph, statuses, MissionStatus.PAUSED).outcomes]
    *kept, moved, gone = sorted(sensors, key=lambda sensor: sensor.id not in done)
    publish([*kept, replace(moved, position=(60, 9)), Sensor("new", (50, -4), Ball(1))])
    graph.until(lambda: graph.log.count("Route: ") == 2)
    assert graph.call("resume").success
    result = graph.outcome(goal).result
    assert (result.error_msg, routes[-1].margin) == ("", 0.1)
    collected = [outcome.sensor_id for outcome in result.status.outcomes]
    assert set(collected) == {*places, "new"} - ({gone.id} - set(done))
    assert result.status.stop_count == len(collected) - len(done) + 2
    assert "without replanning" not in graph.log
    graph.until(lambda: not remaining[-1].poses if remaining else False)
