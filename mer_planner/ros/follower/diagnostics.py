"""What is wrong with the follower, in the log and on /diagnostics."""

import time

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue

from mer_planner.mission import Mission, State
from mer_planner.mission.executor import REPLANNING
from mer_planner.ros.base_node import BaseNode
from mer_planner.ros.messages.network import listed

# Wall seconds.
_PERIOD = 1.0
_CLOCK_PATIENCE = 3.0


class Diagnostics:
    """Reports faults, which stop the robot, and warnings, which do not."""

    def __init__(self, node: BaseNode) -> None:
        self._node = node
        self._publisher = node.create_publisher(DiagnosticArray, "/diagnostics", 1)
        self._warnings: list[str] = []
        self._published: object = None
        self._published_at = self._ticked_at = time.monotonic()
        self._clock_reading = 0

    @property
    def clock_fault(self) -> str:
        """Why the node's clock cannot time a mission, or nothing."""
        reading = self._node.get_clock().now().nanoseconds
        if reading == 0:
            return "use_sim_time is on, but nothing has come on /clock"
        if reading != self._clock_reading:
            self._clock_reading, self._ticked_at = reading, time.monotonic()
        if time.monotonic() > self._ticked_at + _CLOCK_PATIENCE:
            return "use_sim_time is on, but /clock stands still"
        return ""

    def report(self, mission: Mission, fault: str, warnings: list[str]) -> None:
        """Log the warnings that are new. Publish on a change, and now and then."""
        warnings = [warning for warning in (*warnings, _mismatch(mission)) if warning]
        for warning in warnings:
            if warning not in self._warnings:
                self._node.get_logger().warning(warning)
        self._warnings = warnings
        revision = (mission.running, mission.hold_reason, mission.warning, fault, warnings)
        if revision != self._published or time.monotonic() >= self._published_at + _PERIOD:
            self._published, self._published_at = revision, time.monotonic()
            message = DiagnosticArray(status=[self._status(mission, fault)])
            message.header.stamp = self._node.get_clock().now().to_msg()
            self._publisher.publish(message)

    def _status(self, mission: Mission, fault: str) -> DiagnosticStatus:
        state, missed = (
            mission.state.name.lower(),
            mission.progress.missed if mission.progress else [],
        )
        homing = mission.progress.homing if mission.progress else ""
        notes = [fault, mission.hold_reason, homing, mission.warning, *self._warnings]
        notes.append(f"missed {listed(missed)}" if missed else "")
        problems = list(dict.fromkeys(filter(None, notes)))
        level = DiagnosticStatus.WARN if problems else DiagnosticStatus.OK
        is_held = mission.running and (fault or mission.hold_reason not in ("", REPLANNING))
        if is_held or mission.state is State.FAILED:
            level = DiagnosticStatus.ERROR
        values = {
            "state": state,
            "collected": len(mission.outcomes) - len(missed),
            "missed": len(missed),
        }
        return DiagnosticStatus(
            level=level,
            name=f"{self._node.get_fully_qualified_name().lstrip('/')}: mission",
            message="; ".join(problems) or state,
            hardware_id=self._node.get_namespace(),
            values=[KeyValue(key=key, value=str(value)) for key, value in values.items()],
        )


def _mismatch(mission: Mission) -> str:
    route = mission.progress.route if mission.progress else None
    if route is None or not route.sensors or mission.tolerance <= route.margin:
        return ""
    return (
        f"The tolerance of {mission.tolerance:g} m exceeds the route's margin of"
        f" {route.margin:g} m, so sensors may be missed: plan with more robot.margin"
    )
