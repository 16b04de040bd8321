"""Conversions of ROS's own message types."""

import math
from collections.abc import Sequence

from builtin_interfaces.msg import Time
from geometry_msgs.msg import Point as PointMsg
from geometry_msgs.msg import Pose, Quaternion, Transform, Vector3

from mer_planner.model.values import Point


# The casts to float matter: rclpy sends the bits of an int as if they were a float's.
def point_to_ros(point: Sequence[float]) -> PointMsg:
    """Convert two or three coordinates."""
    z = point[2] if len(point) > 2 else 0.0
    return PointMsg(x=float(point[0]), y=float(point[1]), z=float(z))


def vector_to_ros(vector: Sequence[float]) -> Vector3:
    """Convert two or three components."""
    z = vector[2] if len(vector) > 2 else 0.0
    return Vector3(x=float(vector[0]), y=float(vector[1]), z=float(z))


def xyz(message: PointMsg | Vector3) -> Point:
    """Convert a point or a vector."""
    return (message.x, message.y, message.z)


def yaw_to_ros(yaw: float) -> Quaternion:
    """Make the unit quaternion of a turn about z."""
    return Quaternion(z=math.sin(yaw / 2), w=math.cos(yaw / 2))


def yaw_from_ros(q: Quaternion) -> float:
    """Find the heading of a quaternion of any length. A zero quaternion gives NaN."""
    if not any((q.x, q.y, q.z, q.w)):
        return math.nan
    return math.atan2(2 * (q.w * q.z + q.x * q.y), q.w * q.w + q.x * q.x - q.y * q.y - q.z * q.z)


def seconds_from_ros(stamp: Time) -> float:
    """Convert a time stamp."""
    return float(stamp.sec + stamp.nanosec / 1e9)


def transformed(pose: Pose, transform: Transform) -> Pose:
    """Move a pose into the parent frame of a transform."""
    turn, at = transform.rotation, pose.position
    back = Quaternion(x=-turn.x, y=-turn.y, z=-turn.z, w=turn.w)
    turned = _product(_product(turn, Quaternion(x=at.x, y=at.y, z=at.z, w=0.0)), back)
    position = [a + b for a, b in zip(xyz(turned), xyz(transform.translation), strict=True)]
    return Pose(position=point_to_ros(position), orientation=_product(turn, pose.orientation))


def _product(a: Quaternion, b: Quaternion) -> Quaternion:
    return Quaternion(
        x=a.w * b.x + a.x * b.w + a.y * b.z - a.z * b.y,
        y=a.w * b.y - a.x * b.z + a.y * b.w + a.z * b.x,
        z=a.w * b.z + a.x * b.y - a.y * b.x + a.z * b.w,
        w=a.w * b.w - a.x * b.x - a.y * b.y - a.z * b.z,
    )
