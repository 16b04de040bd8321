"""The operator's side of rviz: robots, names and status to look at, and a menu to command them."""

import time
from collections.abc import Callable

from std_msgs.msg import Empty
from visualization_msgs.msg import MarkerArray

from mer_planner.model import InputError, Robot, Scenario
from mer_planner.ros.base_node import BaseNode, optional, run, text
from mer_planner.ros.markers.progress import sensor_states
from mer_planner.ros.markers.view import View
from mer_planner.ros.operator.console import Console
from mer_planner.ros.operator.fixed_frame import FixedFramePublisher
from mer_planner.ros.operator.mission_markers import draw_mission
from mer_planner.ros.operator.pose_listener import PoseListener
from mer_planner.ros.operator.pose_markers import draw_robots
from mer_planner.ros.operator.telemetry import Telemetry
from mer_planner.ros.topics import LATCHED, NetworkListener

# Seconds between drawings. rviz takes one message a frame, and queues the panel's.
_POSE_PERIOD = 0.1
_STATUS_PERIOD = 0.5
# The largest share of its time that the node spends on each of the two.
_LOAD = 0.2


class OperatorNode(BaseNode):
    """Gives `pose_markers`, `mission_markers` and the interactive markers `mission_panel`.

    It takes the two sensor topics and each robot's status, pose and battery, and calls the
    followers' services. After a Reset in rviz, it asks the planner to `redraw`.
    """

    def __init__(self) -> None:
        super().__init__("operator_node")
        self._frame = self.parameter("frame", "map", text, "The frame of the sensors and routes.")
        names = self.parameter(
            "robots", None, optional(_names), "The robots of a fleet, in order. Unset: one robot."
        )
        prefixes = {name: f"{name}/" for name in names or ()} or {"": ""}
        self._robots = {name: Telemetry(self, prefix) for name, prefix in prefixes.items()}
        self._pose_listeners = {
            name: PoseListener(self, each, self._frame) for name, each in prefixes.items()
        }
        self._listener = NetworkListener(self, self._on_network)
        self._network_changed = False
        self._scenario: Scenario | None = None
        self._view = View.of(None)

        self._poses = self.create_publisher(MarkerArray, "pose_markers", LATCHED)
        self._missions = self.create_publisher(MarkerArray, "mission_markers", LATCHED)
        self._redraw = self.create_publisher(Empty, "redraw", LATCHED)
        self._drawn: dict[str, object] = {}
        self._console = Console(self, self._frame, self._robots, self._on_rviz_reset)
        self._fixed_frame = FixedFramePublisher(self, self._frame)
        self._repeat(_POSE_PERIOD, self._draw_poses)
        self._repeat(_STATUS_PERIOD, self._draw_status)

    def _repeat(self, period: float, draw: Callable[[], None]) -> None:
        """Draw regularly, but less often if that is slow, so that commands never wait long."""

        def tick() -> None:
            started = time.thread_time()
            draw()
            timer.timer_period_ns = int(max(period, (time.thread_time() - started) / _LOAD) * 1e9)
            timer.reset()

        timer = self.wall_timer(period, tick)

    def _on_network(self) -> None:
        self._network_changed = True

    def _on_rviz_reset(self) -> None:
        """Reset clears every display, and a latched message does not come again by itself."""
        self._drawn.clear()
        self._redraw.publish(Empty())

    def _draw_poses(self) -> None:
        poses = {name: listener.locate() for name, listener in self._pose_listeners.items()}
        if self._is_new("poses", poses):
            self._poses.publish(draw_robots(self._view, self._frame, poses))

    def _draw_status(self) -> None:
        if self._network_changed:
            self._fit_view()
        self._console.draw(self._view)
        robots = self._robots.values()
        heard = [(robot.status.heard_at, robot.remaining_path.heard_at) for robot in robots]
        if self._is_new("mission", heard):
            states = sensor_states([each.status.message for each in robots if each.status.message])
            paths = [robot.remaining_path.message for robot in robots]
            drawing = draw_mission(self._view, self._frame, self._scenario, states, paths)
            self._missions.publish(drawing)

    def _is_new(self, drawing: str, content: object) -> bool:
        is_new = self._drawn.get(drawing) != content
        self._drawn[drawing] = content
        return is_new

    def _fit_view(self) -> None:
        self._network_changed = False
        self._drawn.clear()
        try:
            scenario = self._listener.network.scenario()
        except InputError:  # the planner says what is missing or wrong
            self._scenario = self._scenario if self._listener.network.nodes else None
            return
        if scenario.frame == self._frame:
            self._scenario, self._view = scenario, View.of(scenario)
        else:
            self.get_logger().error(
                f"The sensors are in frame {scenario.frame!r}, but frame is {self._frame!r}"
            )


def _names(name: str, value: object) -> list[str]:
    if not isinstance(value, list) or not all(isinstance(each, str) for each in value):
        raise InputError(f"{name} must be a list of names, such as [west, east], not {value!r}")
    if len(set(value)) < len(value):
        raise InputError(f"{name} must not repeat a name: {value!r}")
    return [str(Robot(name=each).name) for each in value]  # the model checks each name


def main() -> None:
    """Run the node."""
    run(OperatorNode)


if __name__ == "__main__":
    main()
