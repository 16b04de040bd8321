import numpy as np
import pytest
from geometry_msgs.msg import Twist
from mer_msgs.action import CollectData
from mer_msgs.msg import CommunicationSetArray, SensorNodeArray
from nav_msgs.msg import Odometry
from visualization_msgs.msg import MarkerArray

from mer_planner.model import Ball, Scenario, Sensor
from mer_planner.ros.messages.geometry import vector_to_ros, xyz, yaw_from_ros
from mer_planner.ros.messages.scenario import scenario_to_ros


def test_noise_reaches_odom_but_not_the_radios_or_the_picture(graph):
    graph.start("simulator_node", start=[3, 4], position_noise=1.0, yaw_noise=0.1, slip=0.5)
    odometry = graph.record(Odometry, "odom", 100)
    pictures = graph.record(MarkerArray, "robot_markers")
    nodes, sets = scenario_to_ros(Scenario([Sensor("pin", (3, 4), Ball(0), dwell=0.3)]))
    graph.publisher(SensorNodeArray, "sensor_nodes").publish(nodes)
    graph.publisher(CommunicationSetArray, "communication_sets").publish(sets)
    goal = graph.send(CollectData, "collect_data", sensor_id="pin")
    assert graph.outcome(goal).result.error_msg == ""

    graph.until(lambda: len(odometry) >= 5 and len(pictures) > 1)  # repeated, for rviz's Reset
    poses = [message.pose.pose for message in odometry]
    spread = np.ptp([(*xyz(p.position), yaw_from_ros(p.orientation)) for p in poses], axis=0)
    assert (spread > 0).tolist() == [True, True, False, True]
    for marker in pictures[-1].markers:
        assert (marker.header.frame_id, xyz(marker.pose.position)) == ("map", (3, 4, 0))

    graph.publisher(Twist, "cmd_vel").publish(Twist(linear=vector_to_ros((1, 0))))
    graph.until(lambda: pictures[-1].markers[0].pose.position.x > 3)
    assert pictures[-1].markers[0].pose.orientation.z != 0  # the wheels slip unequally


@pytest.mark.parametrize(
    ("node", "parameters", "cause"),
    [
        ("simulator_node", {"slip": 10}, "slip must be between 0 and 1"),
        ("radio_simulator_node", {"drop_rate": -0.1}, "drop_rate must be at least 0"),
    ],
)
def test_a_share_outside_0_to_1_is_refused(graph, node, parameters, cause):
    assert graph.start(node, **parameters).wait(timeout=60) == 2
    assert cause in graph.log
