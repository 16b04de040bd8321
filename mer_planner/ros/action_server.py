"""Action goals that stay open without blocking the executor."""

from collections.abc import Callable
from typing import Any

from rclpy.action import ActionServer, CancelResponse
from rclpy.action.server import ServerGoalHandle
from rclpy.node import Node
from rclpy.task import Future


class Goal:
    """An accepted goal, to be finished by some later callback."""

    def __init__(self, node: Node, handle: ServerGoalHandle) -> None:
        self.request = handle.request
        self.result = Future()
        self._node = node
        self._handle = handle

    @property
    def cancel_requested(self) -> bool:
        """Whether its client wants it stopped."""
        return bool(self._handle.is_cancel_requested)

    def report(self, feedback: Any) -> None:
        """Send feedback."""
        self._handle.publish_feedback(feedback)

    def finish(self, result: Any) -> None:
        """End it: it has succeeded unless the result has an `error_msg`."""
        if not result.error_msg:
            self._handle.succeed()
        elif self.cancel_requested:
            self._handle.canceled()
        else:
            self._handle.abort()
        self.result.set_result(result)
        self._node.executor.wake()


def serve(node: Node, action: type, name: str, on_goal: Callable[[Goal], None]) -> ActionServer:
    """Accept every goal, because a rejection cannot say why, and hand it to `on_goal`."""

    async def execute(handle: ServerGoalHandle) -> Any:
        goal = Goal(node, handle)
        on_goal(goal)
        return await goal.result

    return ActionServer(
        node, action, name, execute, cancel_callback=lambda _: CancelResponse.ACCEPT
    )
