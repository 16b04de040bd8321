"""Drawing for a node without holding it up."""

import pickle
import time
from concurrent.futures import Future, ThreadPoolExecutor

from rclpy.publisher import Publisher
from std_msgs.msg import Empty
from visualization_msgs.msg import MarkerArray

from mer_planner.model import Route, Scenario
from mer_planner.ros.base_node import BaseNode
from mer_planner.ros.markers.batches import serialize
from mer_planner.ros.markers.plan import draw_plan
from mer_planner.ros.markers.progress import draw_progress, sensor_states
from mer_planner.ros.planner.mission_statuses import MissionStatuses, decoded
from mer_planner.ros.topics import LATCHED

# Progress is drawn at most this often, in seconds, and takes at most this share of the time.
_PROGRESS_PERIOD = 0.25
_PROGRESS_LOAD = 0.05


class MarkerPublisher:
    """Gives `markers` and `progress_markers`, and gives them again on `redraw`."""

    def __init__(self, node: BaseNode, statuses: MissionStatuses) -> None:
        self._markers = node.create_publisher(MarkerArray, "markers", LATCHED)
        self._progress = node.create_publisher(MarkerArray, "progress_markers", LATCHED)
        self._statuses = statuses
        self._thread = ThreadPoolExecutor(max_workers=1)
        self._plan_drawing: Future[bytes] | None = None
        self._progress_drawing: Future[bytes | None] | None = None
        self._scenario: Future[Scenario] | None = None
        self._heard: dict[str, bytes] | None = None
        self._progress_due = 0.0
        self._drawn: tuple[Scenario, dict[str, str]] | None = None
        self._sent: dict[Publisher, bytes] = {}
        node.create_subscription(Empty, "redraw", self._send_again, LATCHED)
        self._timer = node.wall_timer(0.05, self._tick)

    def show(self, scenario: Scenario, route: Route | None = None) -> None:
        """Draw a new route, or only the sensors while there is none."""
        if self._plan_drawing is not None:
            self._plan_drawing.cancel()
        # The thread gets a copy. Drawing fills cached properties, and that must not happen
        # while the node pickles the same objects for the solver.
        copy = self._thread.submit(pickle.loads, pickle.dumps(scenario))
        self._plan_drawing = self._thread.submit(lambda: draw_plan(copy.result(), route))
        self._scenario, self._heard = copy, None

    def clear(self, frame: str) -> None:
        """Remove all that is drawn."""
        self._plan_drawing = self._progress_drawing = self._scenario = self._drawn = None
        for publisher in self._sent:
            self._send(publisher, serialize(frame, []))

    def close(self) -> None:
        """Give up the drawing."""
        self._timer.cancel()
        self._thread.shutdown(wait=False, cancel_futures=True)

    def _send(self, publisher: Publisher, drawing: bytes) -> None:
        self._sent[publisher] = drawing
        publisher.publish(drawing)

    def _send_again(self, _request: Empty) -> None:
        for publisher, drawing in self._sent.items():
            publisher.publish(drawing)

    def _tick(self) -> None:
        latest = self._statuses.latest
        if self._plan_drawing is not None and self._plan_drawing.done():
            self._send(self._markers, self._plan_drawing.result())
            self._plan_drawing = None
        if self._progress_drawing is not None:
            if self._progress_drawing.done():
                if drawing := self._progress_drawing.result():
                    self._send(self._progress, drawing)
                self._progress_drawing = None
        elif (
            self._scenario and self._heard is not latest and time.monotonic() >= self._progress_due
        ):
            self._heard = latest
            self._progress_drawing = self._thread.submit(
                self._draw_progress, self._scenario, latest
            )

    def _draw_progress(self, copy: Future[Scenario], statuses: dict[str, bytes]) -> bytes | None:
        """Draw the sensors' states, unless they are as last drawn."""
        scenario, started = copy.result(), time.thread_time()
        states = sensor_states([decoded(status) for status in statuses.values()])
        drawing = None if (scenario, states) == self._drawn else draw_progress(scenario, states)
        self._drawn = scenario, states
        rest = max(_PROGRESS_PERIOD, (time.thread_time() - started) / _PROGRESS_LOAD)
        self._progress_due = time.monotonic() + rest
        return drawing
