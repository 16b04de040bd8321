"""Text that faces the camera."""

import re
import unicodedata
from collections.abc import Sequence

from geometry_msgs.msg import Pose
from visualization_msgs.msg import Marker

from mer_planner.ros.markers.batches import colour_to_ros
from mer_planner.ros.markers.colours import WHITE, Colour
from mer_planner.ros.messages.geometry import point_to_ros, vector_to_ros

# The width of a space, as a share of the height of a line.
SPACE = 0.25


def draw_text(text: str, centre: Sequence[float], height: float, colour: Colour = WHITE) -> Marker:
    """Draw lines of `height` metres each. The caller gives the marker its frame and name."""
    return Marker(
        type=Marker.TEXT_VIEW_FACING,
        text=_printable(text),
        pose=Pose(position=point_to_ros(centre)),
        # x is the width of a space, in half metres. Left at 0, that is over 1 m at any height.
        scale=vector_to_ros((2 * SPACE * height, 0, height)),
        color=colour_to_ros(colour),
    )


def _printable(text: str) -> str:
    """rviz has glyphs for ASCII only, and cannot draw a text without any glyph."""
    letters = unicodedata.normalize("NFKD", text)
    plain = "".join(each for each in letters if not unicodedata.combining(each))
    return re.sub(r"[^ -~\n]", "?", plain) if plain.strip() else "?"
