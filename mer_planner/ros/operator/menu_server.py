"""The server's side of rviz's interactive markers, as far as menus need it.

The library interactive_markers is not among the PyPI wheels, and does not tell when rviz connects.
"""

import math
import time
from collections.abc import Callable, Sequence

from visualization_msgs.msg import (
    InteractiveMarker,
    InteractiveMarkerFeedback,
    InteractiveMarkerUpdate,
)
from visualization_msgs.srv import GetInteractiveMarkers

from mer_planner.ros.base_node import BaseNode

_DEPTH = 100
# Seconds. A new client may get its first answer before it can hear updates, so all is sent again.
_REPEAT_DELAY = 2.0


class MenuServer:
    """Serves `NAME/get_interactive_markers`, gives `NAME/update` and takes `NAME/feedback`."""

    def __init__(
        self,
        node: BaseNode,
        name: str,
        on_select: Callable[[str, int], None],
        on_connect: Callable[[], None],
    ) -> None:
        """`on_select` gets the marker's name and the entry's id.

        `on_connect` is called when an rviz starts, and after its Reset button.
        """
        self._on_select = on_select
        self._on_connect = on_connect
        self._markers: dict[str, InteractiveMarker] = {}
        self._sequence = 0
        self._repeat_at = math.inf
        self._updates = node.create_publisher(InteractiveMarkerUpdate, f"{name}/update", _DEPTH)
        node.create_subscription(InteractiveMarkerFeedback, f"{name}/feedback", self._hear, _DEPTH)
        node.create_service(GetInteractiveMarkers, f"{name}/get_interactive_markers", self._answer)

    def update(self, changed: Sequence[InteractiveMarker]) -> None:
        """Add or replace markers. Call it regularly, also with none."""
        self._markers.update({marker.name: marker for marker in changed})
        if time.monotonic() >= self._repeat_at:
            self._repeat_at, changed = math.inf, list(self._markers.values())
        if changed:
            self._sequence += 1  # rviz starts again if it sees a gap
            update = InteractiveMarkerUpdate(type=InteractiveMarkerUpdate.UPDATE)
            update.seq_num, update.markers = self._sequence, changed
            self._updates.publish(update)

    def _answer(
        self, _request: GetInteractiveMarkers.Request, response: GetInteractiveMarkers.Response
    ) -> GetInteractiveMarkers.Response:
        response.sequence_number, response.markers = self._sequence, list(self._markers.values())
        self._repeat_at = time.monotonic() + _REPEAT_DELAY
        self._on_connect()
        return response

    def _hear(self, feedback: InteractiveMarkerFeedback) -> None:
        if feedback.event_type == InteractiveMarkerFeedback.MENU_SELECT:
            self._on_select(feedback.marker_name, feedback.menu_entry_id)
