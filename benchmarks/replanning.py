"""Time the planner node over DDS: from a message that moves one of 800 sensors to the new route."""

import gc
import subprocess
import time
from dataclasses import replace

import numpy as np
import rclpy
from mer_msgs.msg import CommunicationSetArray, Route, SensorNodeArray

from mer_planner import random_scenario
from mer_planner.planning import warm_up
from mer_planner.ros.demo.sandbox import NodeProcess, isolate
from mer_planner.ros.messages.scenario import scenario_to_ros, sensor_to_ros
from mer_planner.ros.topics import LATCHED

if __name__ == "__main__":
    warm_up()
    gc.disable()  # a collection in this process would be timed as the planner's delay
    namespace, scenario, random = isolate(), random_scenario(800), np.random.default_rng(1)
    planner = NodeProcess("planner_node", namespace, {}, subprocess.DEVNULL)
    rclpy.init()
    node, routes = rclpy.create_node("benchmark", namespace=namespace), []
    node.create_subscription(Route, "route", routes.append, LATCHED)
    sensors = node.create_publisher(SensorNodeArray, "sensor_nodes", LATCHED)
    sets = node.create_publisher(CommunicationSetArray, "communication_sets", LATCHED)

    def seconds_to_route(message: SensorNodeArray) -> float:
        started, heard = time.perf_counter(), len(routes)
        sensors.publish(message)
        while len(routes) == heard:
            rclpy.spin_once(node, timeout_sec=0.1)
            if time.perf_counter() > started + 60:
                raise TimeoutError("the planner gave no route")
        return time.perf_counter() - started

    try:
        all_sensors, all_sets = scenario_to_ros(scenario)
        sets.publish(all_sets)
        seconds_to_route(all_sensors)
        seconds = []
        for sensor in scenario.sensors[:20]:
            time.sleep(1.5)
            moved = replace(sensor, position=random.uniform(0, 800**0.5, 2))
            seconds.append(seconds_to_route(SensorNodeArray(nodes=[sensor_to_ros(moved)])))
        print(f"20 changes: median {np.median(seconds):.3f} s, longest {max(seconds):.3f} s")
        print(f"Energy: first {routes[0].energy.total:.1f} J, last {routes[-1].energy.total:.1f} J")
    finally:
        planner.end()
