import math
import random

import pytest
from builtin_interfaces.msg import Time
from geometry_msgs.msg import (
    PoseStamped,
    PoseWithCovarianceStamped,
    Quaternion,
    TransformStamped,
    Twist,
)
from mer_msgs.msg import MissionStatus

from mer_planner.ros.follower.robot.speedometer import Speedometer
from mer_planner.ros.messages.geometry import point_to_ros, vector_to_ros, xyz, yaw_to_ros
from mer_planner.ros.topics import LATCHED

MISMATCH = "the pose is in frame 'odom', but the route is in 'map', and "


def odom_in_map(translation, rotation):
    transform = TransformStamped(child_frame_id="odom")
    transform.header.frame_id = "map"
    transform.transform.translation = vector_to_ros(translation)
    transform.transform.rotation = rotation
    return transform


def test_a_pose_is_transformed_and_a_missing_or_stale_transform_stops_the_robot(
    stand_ins, graph, bench
):
    from tf2_msgs.msg import TFMessage

    # In the map, the robot is at (10, 2) and faces the stop.
    bench.odometry.header.frame_id = "odom"
    bench.odometry.pose.pose.position = point_to_ros((2, 0))
    transform = odom_in_map((10, 0), yaw_to_ros(math.pi / 2))
    commands = graph.record(Twist, "cmd_vel", qos=100)
    publisher = graph.node.create_publisher(TFMessage, "tf", 100)
    poses_stamp, localising = bench.odometry.header.stamp, False
    poses_stamp.sec = 1000

    def tick():
        poses_stamp.nanosec += 1000
        if localising:
            transform.header.stamp = Time(sec=poses_stamp.sec + 1)  # ahead, as AMCL's are
        if transform.header.stamp.sec:
            publisher.publish(TFMessage(transforms=[transform]))

    graph.node.create_timer(0.05, tick)
    bench.follow((10, 5), progress_timeout=1000)
    bench.until_held(f"{MISMATCH}no transform between them has come on {graph.namespace}/tf")
    assert all(command == Twist() for command in commands)
    graph.until_logged("stamped in simulated time, but this node runs on wall time")

    localising = True
    graph.until(lambda: commands and commands[-1].linear.x > 0)
    assert commands[-1].angular.z == pytest.approx(0, abs=1e-6)

    for seconds, fault in [(2000, "is over 1 s old"), (50, "is stamped by another clock")]:
        localising, poses_stamp.sec = False, seconds
        bench.until_held(f"{MISMATCH}the transform on {graph.namespace}/tf {fault}")
        graph.until(lambda: commands[-1] == Twist())
    localising, poses_stamp.sec = True, 5  # as when a simulation begins anew
    graph.until(lambda: commands[-1].linear.x > 0)

    bench.odometry.pose.pose.position = point_to_ros((5, 0))
    graph.until(lambda: bench.status.state == MissionStatus.SUCCEEDED)
    assert xyz(bench.status.outcomes[0].position) == pytest.approx((10, 5, 0))


def test_a_static_transform_never_grows_old_and_may_tilt(stand_ins, graph, bench):
    from tf2_msgs.msg import TFMessage

    upside_down = odom_in_map((1, 1, 2), Quaternion(x=1.0, w=0.0))
    upside_down.header.stamp.sec = 1
    publisher = graph.node.create_publisher(TFMessage, "tf_static", LATCHED)
    publisher.publish(TFMessage(transforms=[upside_down]))
    bench.odometry.header.frame_id = "odom"
    bench.odometry.pose.pose.position = point_to_ros((3, 4, 2))
    bench.follow((4, -3))
    graph.until(lambda: bench.status.state == MissionStatus.SUCCEEDED)
    assert xyz(bench.status.outcomes[0].position) == pytest.approx((4, -3, 0))


@pytest.mark.parametrize("parameters", [{"pose_source": "tf"}, {"driver": "nav2"}], ids=str)
def test_tf_alone_is_a_pose_until_it_freezes(graph, bench, nav2, parameters):
    from tf2_msgs.msg import TFMessage

    bench.timer.cancel()  # as on Nav2's loopback simulator, at rest
    transform = odom_in_map((4, 3), yaw_to_ros(0))
    transform.child_frame_id = "base_link"
    publisher, is_frozen = graph.node.create_publisher(TFMessage, "tf", 100), False

    def tick():
        if not is_frozen:
            transform.header.stamp = graph.node.get_clock().now().to_msg()
        publisher.publish(TFMessage(transforms=[transform]))

    graph.node.create_timer(0.05, tick)
    bench.follow((4, 3), (9, 9), pose_timeout=2, progress_timeout=1000, **parameters)
    graph.until(lambda: bench.status.outcomes)
    assert xyz(bench.status.outcomes[0].position) == (4, 3, 0)
    is_frozen = True
    bench.until_held(f"{graph.namespace}/tf (frame 'base_link') for 2 s")


def test_a_look_up_does_not_lag_behind_transforms_that_are_waiting(stand_ins, graph):
    from tf2_msgs.msg import TFMessage

    from mer_planner.ros.transforms import Transforms

    transforms, publisher = Transforms(graph.node), graph.publisher(TFMessage, "tf", qos=100)
    for second in range(1, 51):
        transform = odom_in_map((second, 0), yaw_to_ros(0))
        transform.header.stamp.sec = second
        publisher.publish(TFMessage(transforms=[transform]))
    publisher.wait_for_all_acked()
    assert transforms.latest("odom", "map").transform.translation.x == 50


def test_tf_as_the_source_needs_tf2(uninstalled, graph):
    assert graph.start("follower_node", pose_source="tf").wait(timeout=60) == 2
    assert "pose_source is tf, but tf2 is not installed" in graph.log


def test_without_tf2_frames_are_not_mixed(uninstalled, bench):
    bench.odometry.header.frame_id = "odom"
    bench.follow((0, 0))
    bench.until_held(f"{MISMATCH}tf2 is not installed")
    assert not bench.status.outcomes


@pytest.mark.parametrize(
    ("source", "kind"), [("pose", PoseStamped), ("pose_with_covariance", PoseWithCovarianceStamped)]
)
def test_a_noisy_pose_topic_is_enough_to_collect(graph, bench, source, kind):
    publisher, scatter = graph.node.create_publisher(kind, "pose", 1), random.Random(0).gauss

    def publish():
        message = kind()
        message.header.frame_id = "map"
        message.header.stamp = graph.node.get_clock().now().to_msg()
        pose = message.pose if kind is PoseStamped else message.pose.pose
        pose.position = point_to_ros((scatter(4, 0.02), scatter(3, 0.02)))
        publisher.publish(message)

    graph.node.create_timer(0.05, publish)
    bench.follow((4, 3), pose_source=source)
    graph.until(lambda: bench.status.state == MissionStatus.SUCCEEDED)
    assert xyz(bench.status.outcomes[0].position) == pytest.approx((4, 3, 0), abs=0.1)
    assert "use_sim_time" not in graph.log


def readings(speed, noise, rate):
    speedometer, scatter = Speedometer(), random.Random(1).gauss
    times = [1.8e9 + step / rate for step in range(20 * rate)]
    poses = [(scatter(speed * (now - times[0]), noise), scatter(5e6, noise), 0) for now in times]
    return list(map(speedometer.measure, times, poses))[max(rate, 3) :]


@pytest.mark.parametrize("rate", [10, 50])
@pytest.mark.parametrize("noise", [0.02, 0.05])
def test_noise_is_not_taken_for_speed_and_does_not_hide_it(noise, rate):
    standing = readings(0, noise, rate)
    assert sum(speed < 0.05 for speed in standing) > 0.95 * len(standing)
    assert min(readings(0.4, noise, rate)) > 0.05


@pytest.mark.parametrize("rate", [1, 50])
def test_clean_poses_give_the_true_speed(rate):
    speeds = readings(0.06, 0, rate)
    assert (min(speeds), max(speeds)) == pytest.approx((0.06, 0.06))


def test_the_speedometer_recovers_from_nonsense_and_from_time_that_stands_or_runs_back():
    speedometer = Speedometer()
    assert [speedometer.measure(9, (0, 0, 0)) for _ in range(5)] == [None] * 5
    assert math.isnan(speedometer.measure(10, (math.nan, 0, 0)))
    speeds = [speedometer.measure(now, (2 * now, 0, 0)) for now in range(4)]
    assert speeds == [None, None, None, pytest.approx(2)]
