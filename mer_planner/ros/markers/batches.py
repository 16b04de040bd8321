"""Marker arrays, serialized straight from numpy."""

import struct
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from geometry_msgs.msg import Pose
from rclpy.serialization import serialize_message
from std_msgs.msg import ColorRGBA, Header
from visualization_msgs.msg import Marker, MarkerArray

from mer_planner.model.bounds import Floats
from mer_planner.ros.markers.colours import Colour
from mer_planner.ros.messages.geometry import point_to_ros, vector_to_ros

# A list of one point as it is serialized: its length, and then the coordinates.
_PLACEHOLDER = (-1.25e300, 2.5e300, -3.75e300)
_SERIALIZED_PLACEHOLDER = struct.pack("=I3d", 1, *_PLACEHOLDER)


class Batch(NamedTuple):
    """One list marker.

    Attributes:
        points: Of any shape that ends in xyz.
        lift: Metres to raise it by. Of two lines at one height, rviz shows a flickering mix.
    """

    name: str
    kind: int
    size: float
    colour: Colour
    points: Floats
    lift: float = 0.0


def serialize(frame: str, batches: Iterable[Batch], texts: Iterable[Marker] = ()) -> bytes:
    """Make a MarkerArray that clears the last drawing and draws anew.

    A Python message for each point would take seconds. So rclpy serializes markers of one point,
    and the real ones are spliced in; a point has 24 bytes, so all that follows stays aligned.
    """
    header = Header(frame_id=frame)  # a stamp of zero is the latest time to rviz
    batches = [batch for batch in batches if batch.points.size]
    markers = [
        Marker(
            ns=name,
            type=kind,
            pose=Pose(position=point_to_ros((0, 0, lift))),
            scale=vector_to_ros((size, size, size)),
            color=colour_to_ros(colour),
            points=[point_to_ros(_PLACEHOLDER)],
        )
        for name, kind, size, colour, _, lift in batches
    ]
    markers = [Marker(action=Marker.DELETEALL), *markers, *texts]
    counts: Counter[str] = Counter()
    for marker in markers:
        marker.header, marker.id = header, counts[marker.ns]
        counts[marker.ns] += 1
    head, *tails = serialize_message(MarkerArray(markers=markers)).split(_SERIALIZED_PLACEHOLDER)
    parts = [head]
    for batch, tail in zip(batches, tails, strict=True):
        points = np.asarray(batch.points, dtype=np.float64)
        parts += [struct.pack("=I", points.size // 3), points.tobytes(), tail]
    return b"".join(parts)


def colour_to_ros(colour: Colour) -> ColorRGBA:
    """Convert red, green, blue and opacity."""
    red, green, blue, alpha = map(float, colour)
    return ColorRGBA(r=red, g=green, b=blue, a=alpha)
