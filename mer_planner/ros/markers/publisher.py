"""Drawing for a node without holding it up."""

import time
from concurrent.futures import Future, ThreadPoolExecutor

from mer_msgs.msg import MissionStatus
from rclpy.serialization import deserialize_message
from visualization_msgs.msg import MarkerArray

from mer_planner.model import Route, Scenario
from mer_planner.ros.base_node import BaseNode
from mer_planner.ros.markers.plan import draw_plan
from mer_planner.ros.markers.progress import draw_progress, sensor_states
from mer_planner.ros.topics import LATCHED

# Progress is drawn at most this often, in seconds, and takes at most this share of the time.
_PROGRESS_PERIOD = 0.25
_PROGRESS_LOAD = 0.05


class MarkerPublisher:
    """Takes `mission_status`; gives `markers` and `progress_markers`."""

    def __init__(self, node: BaseNode) -> None:
        self._markers = node.create_publisher(MarkerArray, "markers", LATCHED)
        self._progress = node.create_publisher(MarkerArray, "progress_markers", LATCHED)
        # Raw, since a status with thousands of outcomes is slow to decode, and most are skipped.
        node.create_subscription(
            MissionStatus, "mission_status", self._on_status, LATCHED, raw=True
        )
        self._artist = ThreadPoolExecutor(max_workers=1)
        self._plan_drawing: Future[bytes] | None = None
        self._progress_drawing: Future[bytes | None] | None = None
        self._scenario: Scenario | None = None
        self._status: bytes | None = None
        self._progress_changed = False
        self._progress_due = 0.0
        self._drawn: tuple[Scenario, dict[str, str]] | None = None
        self._timer = node.wall_timer(0.05, self._tick)

    def show(self, scenario: Scenario, route: Route) -> None:
        """Draw a new route."""
        if self._plan_drawing is not None:
            self._plan_drawing.cancel()
        self._plan_drawing = self._artist.submit(draw_plan, scenario, route)
        self._scenario, self._progress_changed = scenario, True

    def close(self) -> None:
        """Give up the drawing."""
        self._timer.cancel()
        self._artist.shutdown(wait=False, cancel_futures=True)

    def _on_status(self, status: bytes) -> None:
        self._status, self._progress_changed = status, True

    def _tick(self) -> None:
        if self._plan_drawing is not None and self._plan_drawing.done():
            self._markers.publish(self._plan_drawing.result())
            self._plan_drawing = None
        if self._progress_drawing is not None:
            if self._progress_drawing.done():
                if drawing := self._progress_drawing.result():
                    self._progress.publish(drawing)
                self._progress_drawing = None
        elif self._scenario and self._progress_changed and time.monotonic() >= self._progress_due:
            self._progress_changed = False
            self._progress_drawing = self._artist.submit(
                self._draw_progress, self._scenario, self._status
            )

    def _draw_progress(self, scenario: Scenario, status: bytes | None) -> bytes | None:
        """Draw the sensors' states, unless they are as last drawn."""
        started = time.thread_time()
        states = sensor_states(deserialize_message(status, MissionStatus)) if status else {}
        drawing = None if (scenario, states) == self._drawn else draw_progress(scenario, states)
        self._drawn = scenario, states
        rest = max(_PROGRESS_PERIOD, (time.thread_time() - started) / _PROGRESS_LOAD)
        self._progress_due = time.monotonic() + rest
        return drawing
