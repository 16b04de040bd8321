"""Publishes a scenario file as sensor messages."""

import logging
from pathlib import Path

from mer_msgs.msg import CommunicationSetArray, SensorNodeArray

from mer_planner.formats.files import load_scenario
from mer_planner.formats.options import OPTIONS
from mer_planner.ros.base_node import BaseNode, run, text, unchecked
from mer_planner.ros.messages.scenario import scenario_to_ros
from mer_planner.ros.topics import LATCHED


class ScenarioNode(BaseNode):
    """Gives `sensor_nodes` and `communication_sets`, once, latched."""

    def __init__(self) -> None:
        super().__init__("scenario_node")
        path = self.parameter("scenario", "", text, "Any file that `mer plan` reads.")
        options = {
            name: self.parameter(name, None, unchecked, option.help)
            for name, option in OPTIONS.items()
        }
        notes = logging.getLogger("mer_planner.formats")
        notes.setLevel(logging.INFO)
        notes.addHandler(_Notes(self))
        scenario = load_scenario(Path(path).expanduser(), **options)
        nodes, sets = scenario_to_ros(scenario)
        nodes.header.stamp = sets.header.stamp = self.get_clock().now().to_msg()
        self.create_publisher(CommunicationSetArray, "communication_sets", LATCHED).publish(sets)
        self.create_publisher(SensorNodeArray, "sensor_nodes", LATCHED).publish(nodes)
        self.get_logger().info(f"Published {len(scenario.sensors)} sensors from {path}")


class _Notes(logging.Handler):
    """Passes on what the readers have to say."""

    def __init__(self, node: BaseNode) -> None:
        super().__init__()
        self._logger = node.get_logger()

    def emit(self, record: logging.LogRecord) -> None:
        # rclpy wants each severity logged from a line of its own.
        if record.levelno >= logging.WARNING:
            self._logger.warning(record.getMessage())
        else:
            self._logger.info(record.getMessage())


def main() -> None:
    """Run the node."""
    run(ScenarioNode)


if __name__ == "__main__":
    main()
