import numpy as np
import pytest
from rclpy.serialization import deserialize_message, serialize_message
from visualization_msgs.msg import Marker

from mer_planner.model import Ball, Robot, Route, Scenario, Sensor, Stop, Tour
from mer_planner.ros.geometry import xyz
from mer_planner.ros.markers import draw


def sent(message):
    return deserialize_message(serialize_message(message), type(message))


def through_sensors(scenario):
    stops = [Stop(sensor.point, (sensor.id,), 1) for sensor in scenario.sensors]
    return Route.of(scenario, "tsp", [Tour.through(stops)])


@pytest.mark.parametrize(("altitude", "name", "radius"), [(None, "sets", 5), (0, "outlines", 4)])
def test_markers_clear_and_then_draw_the_true_shape(altitude, name, radius):
    scenario = Scenario([Sensor("mast", (10, 0, 3), Ball(5))], Robot(altitude=altitude))
    markers = sent(draw(scenario, through_sensors(scenario))).markers
    assert markers[0].action == Marker.DELETEALL
    assert {marker.header.frame_id for marker in markers} == {"map"}
    assert len({(marker.ns, marker.id) for marker in markers}) == len(markers)
    (shape,) = (marker for marker in markers if marker.ns == name)
    centre = (10, 0, 3 if altitude is None else altitude)
    distances = np.linalg.norm(np.array([xyz(point) for point in shape.points]) - centre, axis=1)
    assert distances == pytest.approx(radius, rel=0.01)
