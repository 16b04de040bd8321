"""What ros_gz_bridge and Harmonic's odometry do, for Gazebo Classic: `bridge.py NAMESPACE WORLD`.

WORLD is the file as it was written for Harmonic.
"""

import math
import sys
import threading
from xml.etree import ElementTree

import numpy as np
import rclpy
from builtin_interfaces.msg import Time
from geometry_msgs.msg import Point, Quaternion, Twist, Vector3
from nav_msgs.msg import Odometry
from rclpy.signals import SignalHandlerOptions
from rosgraph_msgs.msg import Clock
from wire import Master, decode


def vector(x, y, z):
    return {1: float(x), 2: float(y), 3: float(z)}


def wheels(master, prefix):
    """Classic's DiffDrivePlugin takes speed and turn as a pose, and turns the other way."""
    channel = master.advertise(f"{prefix}/vel_cmd", "gazebo.msgs.Pose")

    def command(twist):
        half = -twist.angular.z / 2
        turn = {2: 0.0, 3: 0.0, 4: math.sin(half), 5: math.cos(half)}
        channel.send({3: vector(twist.linear.x, 0, 0), 4: turn})

    return command


def thrusters(master, prefix, world):
    """Classic has no VelocityControl, so push for one step with what changes the velocity."""
    channel = master.advertise(f"{prefix}/base_link/wrench", "gazebo.msgs.Wrench")
    mass, step = float(world.findtext(".//mass")), float(world.findtext(".//max_step_size"))
    velocity = np.zeros(3)

    def command(twist):
        assert twist.angular.z == 0, "a drone that turns needs a torque too"
        wanted = (twist.linear.x, twist.linear.y, twist.linear.z)
        channel.send({1: vector(*(mass * (wanted - velocity) / step)), 2: vector(0, 0, 0)})
        velocity[:] = wanted

    return command


def poses(channel):
    """Yield the robot's time, position and quaternion."""
    while True:
        message = channel.receive()
        stamp = decode(message[1][0])
        for pose in map(decode, message[2]):
            if pose[1] == [b"robot"]:
                position, turn = decode(pose[3][0]), decode(pose[4][0])
                yield (
                    Time(sec=stamp[1][0], nanosec=stamp[2][0]),
                    np.array([position[axis][0] for axis in (1, 2, 3)]),
                    Quaternion(x=turn[2][0], y=turn[3][0], z=turn[4][0], w=turn[5][0]),
                )


def main(namespace, path):
    world = ElementTree.parse(path).find("world")
    flies = world.findtext(".//dimensions") == "3"
    period = 1 / float(world.findtext(".//odom_publish_frequency"))
    master, prefix = Master(), f"/gazebo/{world.get('name')}"
    robot = f"{prefix}/robot"
    command = thrusters(master, robot, world) if flies else wheels(master, robot)

    rclpy.init(
        args=["--ros-args", "--disable-external-lib-logs"],
        signal_handler_options=SignalHandlerOptions.NO,
    )
    node = rclpy.create_node("bridge", namespace=namespace)
    node.create_subscription(Twist, "cmd_vel", command, 1)
    clock = node.create_publisher(Clock, "clock", 1)
    odom = node.create_publisher(Odometry, "odom", 10)
    threading.Thread(target=rclpy.spin, args=[node], daemon=True).start()

    message = Odometry(child_frame_id="base_link")
    message.header.frame_id = world.findtext(".//odom_frame")
    then, before = -math.inf, None
    channel = master.subscribe(f"{prefix}/pose/info", "gazebo.msgs.PosesStamped")
    for stamp, position, turn in poses(channel):
        now = stamp.sec + stamp.nanosec / 1e9
        if now - then < period:
            continue
        position[2] *= flies
        east, north, up = (position - (position if before is None else before)) / (now - then)
        then, before = now, position
        yaw = 2 * math.atan2(turn.z, turn.w)
        message.header.stamp = stamp
        message.pose.pose.position = Point(**dict(zip("xyz", position.tolist(), strict=True)))
        message.pose.pose.orientation = turn
        message.twist.twist.linear = Vector3(
            x=float(east * math.cos(yaw) + north * math.sin(yaw)),
            y=float(north * math.cos(yaw) - east * math.sin(yaw)),
            z=float(up),
        )
        clock.publish(Clock(clock=stamp))
        odom.publish(message)


if __name__ == "__main__":
    main(*sys.argv[1:])
