import yaml
from rclpy.qos import DurabilityPolicy, ReliabilityPolicy

TYPES = {
    "rviz_default_plugins/MarkerArray": "visualization_msgs/msg/MarkerArray",
    "rviz_default_plugins/Odometry": "nav_msgs/msg/Odometry",
    "rviz_default_plugins/Path": "nav_msgs/msg/Path",
}
DURABILITY = {
    "Transient Local": DurabilityPolicy.TRANSIENT_LOCAL,
    "Volatile": DurabilityPolicy.VOLATILE,
}


def test_rviz_hears_what_the_nodes_publish_in_their_namespace_even_when_late(graph, config):
    for node in ("planner_node", "follower_node", "simulator_node"):
        graph.start(node)
    manager = yaml.safe_load((config / "mer.rviz").read_text())["Visualization Manager"]
    displays = {each["Topic"]["Value"]: each for each in manager["Displays"] if "Topic" in each}
    assert set(displays) == {
        *("markers", "progress_markers", "robot_markers"),
        *("path", "remaining_path", "odom"),
    }
    for name, display in displays.items():
        topic = f"{graph.namespace}/{name}"
        (publisher,) = graph.until(lambda t=topic: graph.node.get_publishers_info_by_topic(t))
        asked, offered = display["Topic"], publisher.qos_profile
        assert display["Enabled"]
        assert publisher.topic_type == TYPES[display["Class"]]
        assert offered.durability == DURABILITY[asked["Durability Policy"]]
        assert offered.reliability == ReliabilityPolicy.RELIABLE
        if offered.durability == DurabilityPolicy.TRANSIENT_LOCAL:
            assert asked["Reliability Policy"] == "Reliable"
