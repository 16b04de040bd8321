import math

import numpy as np
import pytest
from geometry_msgs.msg import TransformStamped
from nav_msgs.msg import Odometry
from std_msgs.msg import Header
from visualization_msgs.msg import MarkerArray

from mer_planner.ros.messages.geometry import point_to_ros, vector_to_ros, xyz, yaw_to_ros


def test_the_fixed_frame_is_on_tf_only_until_a_robot_publishes_a_tree(graph, stand_ins):
    from tf2_msgs.msg import TFMessage

    graph.start("operator_node", frame="field")
    trees = graph.record(TFMessage, "tf_static")
    (link,) = graph.until(lambda: trees)[0].transforms
    assert (link.header.frame_id, link.child_frame_id) == ("field", "mer_operator")
    assert link.transform.rotation.w == 1
    graph.node.create_publisher(TFMessage, "tf", 1)
    graph.until(lambda: not graph.node.count_publishers(f"{graph.namespace}/tf_static"))


def test_each_robot_is_placed_by_its_own_tree_with_or_without_odometry(graph, stand_ins):
    from tf2_msgs.msg import TFMessage

    graph.start("operator_node", robots=["west", "east"])
    pictures = graph.record(MarkerArray, "pose_markers")
    for robot, child, x in (("west", "odom", 10), ("east", "base_link", 30)):
        link = TransformStamped(header=Header(frame_id="map"), child_frame_id=child)
        link.transform.translation = vector_to_ros((x, 0))
        link.transform.rotation = yaw_to_ros(math.pi / 2)
        graph.publisher(TFMessage, f"{robot}/tf_static").publish(TFMessage(transforms=[link]))
    odometry = Odometry(header=Header(frame_id="odom"))
    odometry.pose.pose.position = point_to_ros((2, 0))
    graph.publisher(Odometry, "west/odom", 1).publish(odometry)

    def rings():
        return [marker for marker in pictures[-1].markers if marker.type == marker.LINE_STRIP]

    graph.until(lambda: pictures and len(rings()) == 2)
    centres = [np.mean([xyz(point) for point in ring.points[1:]], axis=0) for ring in rings()]
    assert np.ravel(centres) == pytest.approx([10, 2, 0, 30, 0, 0], abs=1e-6)
