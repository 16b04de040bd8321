from nav_msgs.msg import Odometry

from mer_planner.ros.messages.geometry import xyz


def test_the_simulator_repeats_its_odometry_on_the_tf_of_its_namespace(graph, stand_ins):
    from tf2_msgs.msg import TFMessage

    graph.start("simulator_node", frame="field", position_noise=0.1, yaw_noise=0.1)
    poses, trees = graph.record(Odometry, "odom", 100), graph.record(TFMessage, "tf", 100)

    def pairs():
        links = [link for tree in trees for link in tree.transforms]
        return [(pose, link) for pose in poses for link in links if pose.header == link.header]

    odometry, link = graph.until(pairs)[0]
    assert (link.header.frame_id, link.child_frame_id) == ("field", "base_link")
    assert xyz(link.transform.translation) == xyz(odometry.pose.pose.position)
    assert link.transform.rotation == odometry.pose.pose.orientation
