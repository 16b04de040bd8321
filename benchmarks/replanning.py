"""Time the planner node over DDS: from a message with a change to the new route."""

import argparse
import gc
import subprocess
import time
from array import array
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import numpy as np
import rclpy
from measuring import print_header, print_row
from mer_msgs.msg import CommunicationSetArray, Route, SensorNodeArray
from nav_msgs.msg import OccupancyGrid
from obstacles import on_map
from rclpy.node import Node
from scipy.ndimage import binary_dilation

from mer_planner import Map, Radio, Scenario, random_scenario
from mer_planner.planning import warm_up
from mer_planner.ros.demo.sandbox import NodeProcess, isolate
from mer_planner.ros.messages.geometry import point_to_ros, yaw_to_ros
from mer_planner.ros.messages.route import route_from_ros
from mer_planner.ros.messages.scenario import scenario_to_ros, sensor_to_ros
from mer_planner.ros.topics import LATCHED

PAUSE = 1.5  # seconds before each change


class Client:
    """Sends a planner its input, and times its answers."""

    def __init__(self, node: Node) -> None:
        self.routes, self._node = [], node
        node.create_subscription(Route, "route", self.routes.append, LATCHED)
        topics = {
            SensorNodeArray: "sensor_nodes",
            CommunicationSetArray: "communication_sets",
            OccupancyGrid: "map",
        }
        self._publishers = {k: node.create_publisher(k, t, LATCHED) for k, t in topics.items()}

    def send(self, message: object) -> None:
        self._publishers[type(message)].publish(message)

    def seconds_to_route(self, *messages: object) -> float:
        time.sleep(PAUSE)
        rclpy.spin_once(self._node, timeout_sec=0)
        started, heard = time.perf_counter(), len(self.routes)
        for message in messages:
            self.send(message)
        while len(self.routes) == heard:
            rclpy.spin_once(self._node, timeout_sec=0.1)
            if time.perf_counter() > started + 60:
                raise TimeoutError("the planner gave no route")
        return time.perf_counter() - started


@contextmanager
def planner(namespace: str, **parameters: object) -> Iterator[Client]:
    process = NodeProcess("planner_node", namespace, parameters, subprocess.DEVNULL)
    try:
        yield Client(rclpy.create_node("benchmark", namespace=namespace))
    finally:
        process.end()


def report(change: str, seconds: list[float]) -> None:
    print_row(change, len(seconds), f"{np.median(seconds):.2f}", f"{max(seconds):.2f}")


def grid_of(site: Map, blocked: np.ndarray) -> OccupancyGrid:
    grid = OccupancyGrid(data=array("b", (100 * blocked).astype(np.int8).tobytes()))
    grid.info.resolution, (grid.info.height, grid.info.width) = site.resolution, blocked.shape
    grid.info.origin.position = point_to_ros(site.origin[:2])
    grid.info.origin.orientation = yaw_to_ros(site.origin[2])
    return grid


def move_sensors(client: Client, random: np.random.Generator) -> None:
    scenario = random_scenario(800)
    client.seconds_to_route(*scenario_to_ros(scenario))
    moved = [replace(s, position=random.uniform(0, 800**0.5, 2)) for s in scenario.sensors[:20]]
    messages = [SensorNodeArray(nodes=[sensor_to_ros(sensor)]) for sensor in moved]
    report("One of 800 sensors moves", [client.seconds_to_route(each) for each in messages])


def change_site(client: Client, scenario: Scenario, random: np.random.Generator) -> None:
    site, blocked = scenario.map, np.array(scenario.map.blocked)

    def sensors(count: int) -> tuple[SensorNodeArray, CommunicationSetArray]:
        return scenario_to_ros(replace(scenario, sensors=scenario.sensors[:count], map=None))

    client.seconds_to_route(grid_of(site, blocked), *sensors(50))
    report("A sensor is added", [client.seconds_to_route(*sensors(n)) for n in range(51, 56)])
    seconds, beside_walls = [], np.flatnonzero(binary_dilation(blocked) & ~blocked)
    for count in range(56, 61):
        flickered = blocked.copy()
        flickered.flat[random.choice(beside_walls, 200)] = True
        client.send(grid_of(site, flickered))
        seconds.append(client.seconds_to_route(*sensors(count)))
    report("The same, after 200 cells beside walls changed", seconds)
    seconds, cells = [], site.to_frame(np.stack(np.indices(blocked.shape)[::-1], axis=-1))
    for _ in range(5):
        points = np.array([stop.position[:2] for stop in route_from_ros(client.routes[-1]).stops])
        leg = np.linalg.norm(np.diff(points, axis=0), axis=1).argmax()
        blocked |= np.linalg.norm(cells - points[leg : leg + 2].mean(axis=0), axis=-1) < 0.3
        seconds.append(client.seconds_to_route(grid_of(site, blocked)))
    report("A new obstacle blocks the route", seconds)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("map", type=Path, nargs="?", help="a map_server file to replan on too")
    file, random = parser.parse_args().map, np.random.default_rng(1)
    warm_up()
    gc.disable()  # a collection in this process would be timed as the planner's delay
    namespace = isolate()
    rclpy.init()
    print_header("Change", "Times", "Median, s", "Most, s")
    with planner(namespace) as client:
        move_sensors(client, random)
    if file is not None:
        # On a coarse map, a changed cell may close a door.
        with planner(f"{namespace}/site", map_topic="map", skip_unreachable=True) as client:
            change_site(client, on_map(file.resolve(), Radio(), 0), random)
