"""Driving by Nav2, with one NavigateToPose goal for each stop."""

import hashlib
import math
import secrets
import time
from dataclasses import dataclass
from functools import partial
from typing import Any

from action_msgs.msg import GoalInfo, GoalStatus, GoalStatusArray
from nav2_msgs.action import NavigateToPose
from rclpy.action import ActionClient
from rclpy.action.client import ClientGoalHandle
from rclpy.qos import qos_profile_action_status_default
from rclpy.task import Future

from mer_planner.mission.driving import Arrival, Pose, distance
from mer_planner.model.values import Point
from mer_planner.ros.base_node import BaseNode
from mer_planner.ros.geometry import point_to_ros, yaw_to_ros

_LIVE = (GoalStatus.STATUS_ACCEPTED, GoalStatus.STATUS_EXECUTING, GoalStatus.STATUS_CANCELING)
# Wall seconds between repeats of a cancellation, and to wait for the last one at exit.
_REPEAT_TIME = 0.5
_CLOSING_TIME = 3.0
_RETRY_TIME = 2.0  # after a rejection


@dataclass
class _Goal:
    id: bytes
    answered: bool = False  # accepted or rejected
    silence: float = 0.0
    arrival: Arrival | None = None
    withdrawn_at: float = math.inf

    @property
    def uuid(self) -> Any:
        message = GoalInfo().goal_id
        message.uuid = list(self.id)
        return message


class Nav2Drive:
    """A mission's driver, and its link to the `navigate_to_pose` server.

    No goal is sent until the server has confirmed the end of the last, so two are never live.
    """

    can_climb = False
    warning = ""

    def __init__(self, node: BaseNode, tolerance: float, timeout: float) -> None:
        self.driver = self
        self.least_tolerance = tolerance
        self._node = node
        self._timeout = timeout
        # Resolved as a topic, because older distributions cannot remap an action.
        self._name = node.resolve_topic_name("navigate_to_pose")
        self._client = ActionClient(node, NavigateToPose, self._name)
        # Goal ids begin with this, so that a restarted follower knows its own from others'.
        self._mark = hashlib.sha256(node.get_fully_qualified_name().encode()).digest()[:8]
        self._goal: _Goal | None = None
        self._withdrawn: dict[bytes, _Goal] = {}
        self._retry_at = -math.inf
        self._closed = False
        node.create_subscription(
            GoalStatusArray,
            f"{self._name}/_action/status",
            self._on_status,
            qos_profile_action_status_default,
        )
        node.wall_timer(_REPEAT_TIME, self._repeat_cancellations)

    @property
    def fault(self) -> str:
        """Why no goal can be sent, or nothing."""
        if not self._client.server_is_ready():
            return f"waiting for Nav2: nobody serves {self._name}"
        if time.monotonic() < self._retry_at:
            return "waiting for Nav2: it rejects goals, as it does until it is active"
        if any(map(self._overdue, self._withdrawn.values())):
            return f"waiting for Nav2 to confirm a cancellation on {self._name}"
        return ""

    def drive(self, pose: Pose, goal: Point, tolerance: float, elapsed: float) -> Arrival | None:  # noqa: ARG002
        """Send the goal, and report how it has ended. Nav2 keeps to a tolerance of its own."""
        if self._goal is not None:
            self._goal.silence += elapsed
            if self._goal.arrival is None and self._goal.silence > self._timeout:
                return Arrival(False, f"Nav2 was silent for {self._timeout:g} s")
            return self._goal.arrival
        if self._withdrawn or self._closed or self.fault:
            return None
        if distance(pose, goal, can_climb=False) <= self.least_tolerance:
            return Arrival(True)
        self._send(pose, goal)
        return None

    def halt(self) -> None:
        """Cancel the goal, if there is one."""
        goal, self._goal = self._goal, None
        if goal is not None and goal.arrival is None:
            self._withdraw(goal)

    def act(self, running: bool) -> None:
        """Do nothing: goals and cancellations go out as they are made."""

    def close(self) -> None:
        """Cancel the goal, and wait briefly until Nav2 has confirmed that."""
        self._closed = True
        self.halt()
        deadline = time.monotonic() + _CLOSING_TIME
        while self._withdrawn and time.monotonic() < deadline:
            self._node.executor.spin_once(timeout_sec=0.05)
        if self._withdrawn:
            self._node.get_logger().error(
                "Nav2 has not confirmed the cancellation: it may drive on"
            )

    def _send(self, pose: Pose, point: Point) -> None:
        request = NavigateToPose.Goal()
        # The stamp stays zero, which to tf means "the latest", on whichever clock Nav2 runs.
        request.pose.header.frame_id = pose.frame
        request.pose.pose.position = point_to_ros(point)
        heading = math.atan2(point[1] - pose.position[1], point[0] - pose.position[0])
        request.pose.pose.orientation = yaw_to_ros(heading)
        goal = self._goal = _Goal(self._mark + secrets.token_bytes(8))
        sent = self._client.send_goal_async(request, partial(self._on_feedback, goal), goal.uuid)
        sent.add_done_callback(partial(self._on_answer, goal))

    def _on_feedback(self, goal: _Goal, _: object) -> None:
        goal.silence = 0.0

    def _on_answer(self, goal: _Goal, answer: Future) -> None:
        goal.answered = True
        if not answer.result().accepted:
            # That says nothing about the stop, so the mission holds instead of giving it up.
            self._retry_at = time.monotonic() + _RETRY_TIME
            self._withdrawn.pop(goal.id, None)
            self._goal = None if goal is self._goal else self._goal
        elif goal is self._goal:
            self._ask_for_result(goal)
        else:
            self._withdraw(goal)

    def _on_result(self, goal: _Goal, answered: bool, result: Future) -> None:
        response = result.result()
        # A question that overtakes its goal is told that there is no such goal.
        if response.status != GoalStatus.STATUS_UNKNOWN or answered or self._overdue(goal):
            self._end(goal, _arrival(response))

    def _on_status(self, message: GoalStatusArray) -> None:
        """Cancel the goals that a killed follower of this name has left behind."""
        for status in message.status_list:
            goal_id = bytes(status.goal_info.goal_id.uuid)
            known = goal_id in self._withdrawn or (self._goal and self._goal.id == goal_id)
            if status.status in _LIVE and goal_id.startswith(self._mark) and not known:
                self._withdraw(_Goal(goal_id, answered=True))

    def _end(self, goal: _Goal, arrival: Arrival) -> None:
        goal.arrival = arrival
        self._withdrawn.pop(goal.id, None)

    def _withdraw(self, goal: _Goal) -> None:
        goal.withdrawn_at = time.monotonic()
        self._withdrawn[goal.id] = goal
        self._cancel(goal)

    def _overdue(self, goal: _Goal) -> bool:
        return time.monotonic() - goal.withdrawn_at > self._timeout

    def _repeat_cancellations(self) -> None:
        """A server that was out of reach has missed them, and a new one must deny the goal."""
        if self._client.server_is_ready():
            for goal in self._withdrawn.values():
                self._cancel(goal)

    def _cancel(self, goal: _Goal) -> None:
        self._handle(goal).cancel_goal_async()
        self._ask_for_result(goal)

    def _ask_for_result(self, goal: _Goal) -> None:
        result = self._handle(goal).get_result_async()
        result.add_done_callback(partial(self._on_result, goal, goal.answered))

    def _handle(self, goal: _Goal) -> ClientGoalHandle:
        """Make a handle from the id alone, since the answer that brings one may never come."""
        return ClientGoalHandle(self._client, goal.uuid, None)


def _arrival(response: Any) -> Arrival:
    if response.status == GoalStatus.STATUS_SUCCEEDED:
        return Arrival(True)
    if response.status == GoalStatus.STATUS_CANCELED:
        return Arrival(False, "another client canceled the Nav2 goal")
    # Humble's result has no fields.
    cause = getattr(response.result, "error_msg", "")
    if code := getattr(response.result, "error_code", 0):
        cause = f"{cause} (error {code})".lstrip()
    return Arrival(False, f"Nav2 gave up: {cause}" if cause else "Nav2 gave up")
