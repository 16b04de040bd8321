"""Publishes a scenario file as sensor messages."""

from pathlib import Path

from mer_msgs.msg import CommunicationSetArray, SensorNodeArray

from mer_planner.formats import load_scenario
from mer_planner.ros.base_node import BaseNode, not_negative, optional, run, text
from mer_planner.ros.scenario_messages import scenario_to_ros
from mer_planner.ros.topics import LATCHED


class ScenarioNode(BaseNode):
    """Gives `sensor_nodes` and `communication_sets`, once, latched."""

    def __init__(self) -> None:
        super().__init__("scenario_node")
        path = self.parameter("scenario", "", text, "Any file that `mer plan` reads.")
        radius = self.parameter(
            "radius", None, optional(not_negative), "Metres of range for sensors without a set."
        )
        scenario = load_scenario(Path(path).expanduser(), radius=radius)
        nodes, sets = scenario_to_ros(scenario)
        nodes.header.stamp = sets.header.stamp = self.get_clock().now().to_msg()
        self.create_publisher(CommunicationSetArray, "communication_sets", LATCHED).publish(sets)
        self.create_publisher(SensorNodeArray, "sensor_nodes", LATCHED).publish(nodes)
        self.get_logger().info(f"Published {len(scenario.sensors)} sensors from {path}")


def main() -> None:
    """Run the node."""
    run(ScenarioNode)


if __name__ == "__main__":
    main()
