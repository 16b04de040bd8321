import math
import subprocess
import sys

import numpy as np
import pytest
import yaml
from rclpy.qos import DurabilityPolicy, ReliabilityPolicy

from mer_planner import load_scenario, random_scenario
from mer_planner.model import Ball, InputError, Robot, Scenario, Sensor
from mer_planner.ros.launching.rviz_config import rviz_config
from mer_planner.ros.markers.colours import robot_colour
from mer_planner.ros.markers.view import HEIGHT, PANEL_WIDTH, WIDTH, View

TYPES = {
    "rviz_default_plugins/MarkerArray": "visualization_msgs/msg/MarkerArray",
    "rviz_default_plugins/Odometry": "nav_msgs/msg/Odometry",
    "rviz_default_plugins/Path": "nav_msgs/msg/Path",
}
DURABILITY = {
    "Transient Local": DurabilityPolicy.TRANSIENT_LOCAL,
    "Volatile": DurabilityPolicy.VOLATILE,
}


def field(*places, radius=1, **robot):
    sensors = [Sensor(str(i), place, Ball(radius)) for i, place in enumerate(places)]
    return Scenario(sensors, Robot(**robot), "field")


FIELDS = {
    "one point": field((3, 4), radius=0),
    "a mast": field((0, 0, 0), (0, 0, 90)),
    "a row to the north": field((0, 0), (0, 5000)),
    "far from the origin": field((9000, -7000), (9100, -7050), start=(8800, -7000)),
    "sets larger than the field": field((0, 0), (10, 0), radius=1e4),
    "high above the sensors": field((75, 111), (680, 222), radius=80, altitude=30, start=(0, 0)),
    "a cube": random_scenario(100, 3),
}


def manager_of(config, scenario=None, robots=()):
    text = rviz_config(config / "mer.rviz", scenario, robots)
    return yaml.safe_load(text)["Visualization Manager"]


def vector(entry):
    return np.array([entry[axis] for axis in "XYZ"])


def projected(camera, points):
    """Find the pixels from the middle of the picture, and the depth, as rviz's Orbit view does."""
    yaw, pitch = camera["Yaw"], camera["Pitch"]
    back = np.array([math.cos(yaw), math.sin(yaw), math.tan(pitch)]) * math.cos(pitch)
    right = np.cross((0, 0, 1), back) / math.cos(pitch)
    offsets = points - (vector(camera["Focal Point"]) + camera["Distance"] * back)
    depth = -offsets @ back
    scale = HEIGHT / 2 / math.tan(math.radians(22.5)) / depth
    return offsets @ right * scale, offsets @ np.cross(back, right) * scale, depth


@pytest.mark.parametrize("name", ["mixed", "drone", "fleet", *FIELDS])
def test_the_camera_the_clipping_and_the_grid_fit_the_field(config, name):
    scenario = FIELDS.get(name) or load_scenario(config / "scenarios" / f"{name}.yaml")
    manager = manager_of(config, scenario)
    camera, grid = manager["Views"]["Current"], manager["Displays"][0]
    bases = [point for robot in scenario.fleet for point in robot.endpoints or ()]
    points = np.vstack([scenario.positions, *bases])
    x, y, depth = projected(camera, points)
    assert PANEL_WIDTH - WIDTH / 2 < x.min() <= x.max() < WIDTH / 2
    assert np.abs(y).max() < HEIGHT / 2
    assert len(points) == 1 or max(np.ptp(x), np.ptp(y)) > HEIGHT / 5
    assert depth.max() / 1000 < camera["Near Clip Distance"] < depth.min() / 100
    reach = grid["Cell Size"] * grid["Plane Cell Count"] / 2
    assert np.abs(points - vector(grid["Offset"]))[:, :2].max() <= reach
    assert 8 <= grid["Plane Cell Count"] <= 24
    assert manager["Global Options"]["Fixed Frame"] == scenario.frame


def test_without_a_scenario_the_camera_is_the_one_that_the_panel_is_drawn_for(config):
    camera, view = manager_of(config)["Views"]["Current"], View.of(None)
    stated = [camera["Distance"], camera["Pitch"], camera["Yaw"], *vector(camera["Focal Point"])]
    fitted = [view.distance, view.pitch, view.yaw, *view.focal_point]
    assert stated == pytest.approx(fitted, abs=0.01)


@pytest.mark.parametrize("robots", [[], ["west", "east"], [f"r{i}" for i in range(100)]])
def test_each_robot_has_its_paths_in_a_colour_of_its_own(config, robots):
    displays = manager_of(config, robots=robots)["Displays"]
    groups = [display["Displays"] for display in displays if "Displays" in display]
    prefixes = [f"{name}/" for name in robots] or [""]
    assert [[each["Topic"]["Value"] for each in group] for group in groups] == [
        [f"{prefix}path", f"{prefix}remaining_path"] for prefix in prefixes
    ]
    colours = [[int(part) for part in group[0]["Color"].split(";")] for group in groups]
    assert len(np.unique(colours, axis=0)) == len(prefixes)
    assert np.array(colours[-1]) / 255 == pytest.approx(robot_colour(len(groups) - 1)[:3], abs=0.01)


@pytest.mark.parametrize("text", [None, "", "a: [", "Visualization Manager: {Displays: []}"])
def test_a_bad_template_is_named(tmp_path, text):
    if text is not None:
        (tmp_path / "mer.rviz").write_text(text)
    with pytest.raises(InputError, match=r"mer\.rviz"):
        manager_of(tmp_path)


def test_a_config_is_made_without_ros():
    code = "import sys, mer_planner.ros.launching.rviz_config; sys.exit('rclpy' in sys.modules)"
    subprocess.run([sys.executable, "-c", code], check=True)


def test_rviz_hears_what_the_nodes_publish_in_their_namespace_even_when_late(graph, config):
    for node in ("planner_node", "follower_node", "simulator_node", "operator_node"):
        graph.start(node)
    manager = yaml.safe_load((config / "mer.rviz").read_text())["Visualization Manager"]
    displays = {each["Topic"]["Value"]: each for each in manager["Displays"] if "Topic" in each}
    assert set(displays) == {
        *("markers", "progress_markers", "robot_markers", "mission_markers", "pose_markers"),
        *("path", "remaining_path", "odom"),
    }
    for name, display in displays.items():
        topic = f"{graph.namespace}/{name}"
        (publisher,) = graph.until(lambda t=topic: graph.node.get_publishers_info_by_topic(t))
        asked, offered = display["Topic"], publisher.qos_profile
        assert (display["Enabled"], asked["Depth"]) == (True, 1)
        assert publisher.topic_type == TYPES[display["Class"]]
        assert offered.durability == DURABILITY[asked["Durability Policy"]]
        assert offered.reliability == ReliabilityPolicy.RELIABLE
        if offered.durability == DurabilityPolicy.TRANSIENT_LOCAL:
            assert asked["Reliability Policy"] == "Reliable"
    key = "Interactive Markers Namespace"
    (server,) = (each[key] for each in manager["Displays"] if key in each)
    graph.until(lambda: graph.node.count_publishers(f"{graph.namespace}/{server}/update"))
