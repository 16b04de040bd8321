"""The state of each sensor during a mission."""

from collections.abc import Sequence

import numpy as np
from mer_msgs.msg import MissionStatus
from visualization_msgs.msg import Marker

from mer_planner.model import Scenario
from mer_planner.ros.markers.batches import Batch, serialize
from mer_planner.ros.markers.colours import GREEN, RED, YELLOW, faded
from mer_planner.ros.markers.view import View

# Size in dots, and colour. Each covers the sensor's own square. Those to attend to are larger.
_STATES = {
    "to_come": (1.0, (0.9, 0.9, 0.9, 1.0)),
    "next": (1.6, YELLOW),
    "collected": (1.0, GREEN),
    "missed": (1.6, RED),
}


def sensor_states(statuses: Sequence[MissionStatus]) -> dict[str, str]:
    """Name the state of each sensor that is no longer just to come. Any robot may collect it."""
    outcomes = [outcome for status in statuses for outcome in status.outcomes]
    return (
        {outcome.sensor_id: "missed" for outcome in outcomes}
        | {name: "next" for status in statuses for name in status.next_sensors}
        | {outcome.sensor_id: "collected" for outcome in outcomes if outcome.collected}
    )


def draw_progress(scenario: Scenario, states: dict[str, str]) -> bytes:
    """Draw a square on each sensor, as a serialized MarkerArray."""
    view = View.of(scenario)
    each = np.array([states.get(sensor.id, "to_come") for sensor in scenario.sensors])
    batches = []
    for state, (size, colour) in _STATES.items():
        colour = faded(colour, min(2 * view.opacity, 1) if state == "to_come" else 1)
        points = scenario.positions[each == state]
        # Points keep their full colour. Cubes are shaded, and dark from above.
        batches.append(Batch(state, Marker.POINTS, size * view.dot, colour, points, 2 * view.pixel))
    return serialize(scenario.frame, batches)
