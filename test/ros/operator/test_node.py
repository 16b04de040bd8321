import math

import pytest
from geometry_msgs.msg import Pose, PoseWithCovarianceStamped
from mer_msgs.msg import CommunicationSetArray, MissionStatus, SensorNodeArray, SensorOutcome
from nav_msgs.msg import Odometry, Path
from rclpy.serialization import deserialize_message
from sensor_msgs.msg import BatteryState
from std_msgs.msg import Empty, Header
from std_srvs.srv import Trigger
from visualization_msgs.msg import (
    InteractiveMarkerFeedback,
    InteractiveMarkerUpdate,
    Marker,
    MarkerArray,
)
from visualization_msgs.srv import GetInteractiveMarkers

from mer_planner.model import Ball, Scenario, Sensor, Stop
from mer_planner.ros.markers.view import HEIGHT, View
from mer_planner.ros.messages.geometry import point_to_ros, xyz
from mer_planner.ros.messages.route import path_through
from mer_planner.ros.messages.scenario import scenario_to_ros
from mer_planner.ros.operator import commands
from mer_planner.ros.operator.mission_markers import draw_mission
from mer_planner.ros.operator.panel import draw_box, fit
from mer_planner.ros.operator.pose_markers import draw_robots
from mer_planner.ros.operator.summary import Paragraph, details, headline


def row(count):
    return Scenario([Sensor(f"s{i}", (1500 * i / count, 0), Ball(5)) for i in range(count)])


def texts(markers):
    return [each.text.strip() for each in markers if each.type == Marker.TEXT_VIEW_FACING]


class Rviz:
    """Does what rviz's display of interactive markers does."""

    def __init__(self, graph):
        self.graph = graph
        self.updates = graph.record(InteractiveMarkerUpdate, "mission_panel/update", 100)
        self.feedback = graph.publisher(InteractiveMarkerFeedback, "mission_panel/feedback", 100)
        self.reset()

    def reset(self):
        self.first = self.graph.call("mission_panel/get_interactive_markers", GetInteractiveMarkers)

    @property
    def boxes(self):
        later = [each for each in self.updates if each.seq_num > self.first.sequence_number]
        return {box.name: box for each in (self.first, *later) for box in each.markers}

    def until_shown(self, name, text):
        def shown():
            return " ".join(texts(self.boxes[name].controls[0].markers))

        self.graph.until(lambda: name in self.boxes and text in shown())

    def click(self, name, *titles, event=InteractiveMarkerFeedback.MENU_SELECT):
        entry = 0
        for title in titles:
            ids = {(e.parent_id, e.title): e.id for e in self.boxes[name].menu_entries}
            entry = ids[entry, title]
        self.feedback.publish(
            InteractiveMarkerFeedback(marker_name=name, event_type=event, menu_entry_id=entry)
        )


def test_the_menu_calls_the_right_robot_and_shows_its_answer(graph):
    calls = []

    def serve(name, refusal):
        def answer(request, response):
            calls.append(name)
            return Trigger.Response(success=not refusal, message=refusal)

        graph.node.create_service(Trigger, name, answer)

    for command in commands.COMMANDS:
        serve(f"west/{command}", "")
        serve(f"east/{command}", "it is not paused" if command == "resume" else "")
    graph.start("operator_node", robots=["west", "east", "absent"])
    rviz = Rviz(graph)
    rviz.until_shown("absent", "NOT CONNECTED")

    rviz.click("west", "Start", event=InteractiveMarkerFeedback.MOUSE_UP)
    rviz.click("west", "Cancel")
    rviz.click("east", "Resume")
    rviz.until_shown("east", "Resume refused: it is not paused")
    rviz.click("west", "Start")
    rviz.until_shown("west", "Start accepted")
    rviz.click("east", "Return home")
    rviz.until_shown("east", "Return home accepted")
    rviz.click("west", "Cancel", "Yes, end the mission")
    rviz.until_shown("west", "Cancel accepted")
    assert calls == ["east/resume", "west/start", "east/return_home", "west/cancel"]

    rviz.click("west", "All robots", "Pause")
    rviz.until_shown("absent", "Pause not sent: the follower is not connected")
    graph.until(lambda: sorted(calls[4:]) == ["east/pause", "west/pause"])
    numbers = [update.seq_num for update in rviz.updates]
    assert numbers == list(range(numbers[0], numbers[-1] + 1))


def test_a_command_that_gets_no_answer_is_given_up(graph, monkeypatch):
    graph.node.create_service(Trigger, "pause", lambda request, response: response)
    sender = commands.Commands(graph.node, "")
    graph.until(lambda: sender.send("pause") or sender.latest_answer().text == "Pause sent")
    monkeypatch.setattr(commands, "_TIMEOUT", 0)
    assert sender.latest_answer() == ("Pause got no answer in 0 s", True)
    monkeypatch.setattr(commands, "_SHOWN_FOR", 0)
    assert sender.latest_answer() is None


def test_a_real_robots_mission_is_shown_and_comes_back_after_a_reset(graph):
    graph.start("operator_node")
    missions, poses = (graph.record(MarkerArray, f"{n}_markers") for n in ("mission", "pose"))
    redraws = graph.record(Empty, "redraw")
    nodes, sets = scenario_to_ros(row(3))
    graph.publisher(SensorNodeArray, "sensor_nodes").publish(nodes)
    graph.publisher(CommunicationSetArray, "communication_sets").publish(sets)
    status = MissionStatus(state=MissionStatus.PAUSED, sensor_count=3, next_sensors=["s1"])
    status.outcomes = [SensorOutcome(sensor_id="s0", reason="no reply")]
    follower = graph.publisher(MissionStatus, "mission_status")
    follower.publish(status)
    path = path_through([Stop((0, 0, 0)), Stop((500, 0, 0))], "map", status.header.stamp)
    graph.publisher(Path, "remaining_path").publish(path)
    graph.publisher(BatteryState, "battery_state", 1).publish(BatteryState(percentage=0.42))
    rviz = Rviz(graph)
    rviz.until_shown("robot", "PAUSED, battery 42% 0 of 3 collected, 1 missed")
    rviz.until_shown("robot", "Next: s1 Missed (no reply): s0")
    expected = {"remaining": "", "missed_names": "s0", "next_names": "s1", "names": "s2"}
    graph.until(lambda: missions and {m.ns: m.text for m in missions[-1].markers[1:]} == expected)

    def robot_is_at(x):
        ring = poses[-1].markers[1:2]
        return ring and sum(p.x for p in ring[0].points[1:]) / 24 == pytest.approx(x)

    pose = PoseWithCovarianceStamped(header=Header(frame_id="map"))
    pose.pose.pose.position = point_to_ros((100, 0))
    graph.publisher(PoseWithCovarianceStamped, "pose", 1).publish(pose)
    graph.until(lambda: poses and robot_is_at(100))
    odometry = Odometry(header=pose.header)
    odometry.pose.pose.position = point_to_ros((200, 0))
    graph.publisher(Odometry, "odom", 1).publish(odometry)
    graph.until(lambda: robot_is_at(200))
    assert poses[-1].markers[1].points[0].x - 200 > 10 * View.of(row(3)).pixel

    for messages in (missions, poses, redraws):
        messages.clear()
    rviz.reset()
    graph.until(lambda: missions and poses and redraws)
    graph.node.destroy_publisher(follower)
    rviz.until_shown("robot", "NOT CONNECTED")


@pytest.mark.parametrize(
    ("robots", "cause"),
    [("west", "must be a list"), (["a", "a"], "must not repeat"), (["a b"], "must be a letter")],
)
def test_bad_robot_names_end_the_node_with_the_cause(graph, robots, cause):
    assert graph.start("operator_node", robots=robots).wait(timeout=60) == 2
    assert cause in graph.log


def test_the_summary_gives_the_reasons_before_the_rest():
    status = MissionStatus(state=MissionStatus.DRIVING, sensor_count=9, trip_count=2)
    status.hold_reason, status.homing_reason = "no pose", "low battery"
    assert headline(status, math.nan, connected=True) == "DRIVING, battery unknown"
    assert [text for text, _ in details(status, None)] == [
        "0 of 9 collected, 0 missed",
        "Stopped: no pose",
        "Going home: low battery",
        "Trip 1 of 2",
    ]


@pytest.mark.parametrize("count", [1, 3, 8, 100])
def test_the_boxes_of_a_fleet_fit_the_picture_and_never_overlap(count):
    view, names = View.of(row(3)), [f"r{i}" for i in range(count)]
    lines = fit([Paragraph("word " * 500)], count)
    assert lines[-1].text.endswith("...")
    edges = [
        plate.pose.position.z + side * plate.scale.z / 2
        for name in names
        for plate in draw_box(view, "map", names, name, lines, []).controls[0].markers
        if plate.type == Marker.CUBE
        for side in (0.999, -0.999)
    ]
    assert edges == sorted(edges, reverse=True)
    assert max(edges[0], -edges[-1]) < HEIGHT / 2 * view.pixel


def test_in_a_large_network_only_the_next_and_the_last_missed_sensors_are_named():
    scenario = row(300)
    states = {"s0": "collected", "s299": "next", "gone": "missed"}
    states |= {f"s{i}": "missed" for i in range(1, 100)}
    data = draw_mission(View.of(scenario), "map", scenario, states, [None, Path()])
    names = texts(deserialize_message(data, MarkerArray).markers)
    assert names == ["s299", *(f"s{i}" for i in range(99, 50, -1))]


def test_a_robot_without_a_usable_pose_is_left_out():
    lost = Pose(position=point_to_ros((math.nan, 0)))
    data = draw_robots(View.of(None), "map", {"a": None, "b": lost, "c": Pose()})
    markers = deserialize_message(data, MarkerArray).markers
    assert texts(markers) == ["c"]
    assert all(math.isfinite(sum(xyz(point))) for marker in markers for point in marker.points)
