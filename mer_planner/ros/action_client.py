"""Calling an action, one goal at a time."""

from collections.abc import Callable
from functools import partial
from typing import Any

from action_msgs.msg import GoalStatus
from rclpy.action import ActionClient
from rclpy.action.client import ClientGoalHandle
from rclpy.node import Node
from rclpy.task import Future

# Gets whether the goal succeeded, and its result. A rejected goal has none.
OnEnd = Callable[[bool, Any], None]


class SingleGoalClient:
    """An action client that ignores all but its latest goal."""

    def __init__(self, node: Node, action: type, name: str) -> None:
        self._client = ActionClient(node, action, name)
        self._sent: Future | None = None
        self._handle: ClientGoalHandle | None = None

    def server_is_ready(self) -> bool:
        """Whether anyone serves the action."""
        return bool(self._client.server_is_ready())

    def call(self, goal: Any, on_end: OnEnd) -> None:
        """Send a goal in place of the last."""
        self.cancel()
        self._sent = self._client.send_goal_async(goal)
        self._sent.add_done_callback(partial(self._on_response, on_end))

    def cancel(self) -> None:
        """Cancel the last goal, now or as soon as it is accepted."""
        if self._handle is not None:
            self._handle.cancel_goal_async()
        self._sent = self._handle = None

    def _on_response(self, on_end: OnEnd, sent: Future) -> None:
        handle = sent.result()
        if sent is not self._sent:
            if handle.accepted:
                handle.cancel_goal_async()
        elif handle.accepted:
            self._handle = handle
            handle.get_result_async().add_done_callback(partial(self._on_result, on_end, sent))
        else:
            on_end(False, None)

    def _on_result(self, on_end: OnEnd, sent: Future, result: Future) -> None:
        if sent is self._sent:
            self._sent = self._handle = None
            response = result.result()
            on_end(response.status == GoalStatus.STATUS_SUCCEEDED, response.result)
