"""Noticing that someone else, such as an operator in rviz, has given Nav2 a goal."""

from functools import partial

from action_msgs.msg import GoalStatus, GoalStatusArray
from rclpy.node import Node
from rclpy.qos import qos_profile_action_status_default

LIVE = (GoalStatus.STATUS_ACCEPTED, GoalStatus.STATUS_EXECUTING, GoalStatus.STATUS_CANCELING)


class TakeoverDetector:
    """Watches the goals of Nav2's two navigators for ids that do not begin with `own_prefix`.

    The follower's own goal does not tell: Nav2 aborts it without a code, and at a stop there is
    none.

    Attributes:
        reason: Set by each new goal of another client.
    """

    def __init__(self, node: Node, own_prefix: bytes) -> None:
        self.reason = ""
        self._own_prefix = own_prefix
        self._is_live: dict[str, dict[bytes, bool]] = {}
        for action in ("navigate_to_pose", "navigate_through_poses"):
            node.create_subscription(
                GoalStatusArray,
                f"{node.resolve_topic_name(action)}/_action/status",
                partial(self._on_status, action),
                qos_profile_action_status_default,
            )

    @property
    def is_live(self) -> bool:
        """Whether Nav2 was driving to another client's goal when last heard."""
        return any(any(goals.values()) for goals in self._is_live.values())

    def _on_status(self, action: str, message: GoalStatusArray) -> None:
        statuses = {goal_id(status): status.status in LIVE for status in message.status_list}
        goals = {name: v for name, v in statuses.items() if not name.startswith(self._own_prefix)}
        # The first message also lists goals that ended long ago.
        known = self._is_live.get(action, [name for name, is_live in goals.items() if not is_live])
        self._is_live[action] = goals
        if goals.keys() - known:
            self.reason = "someone else has sent Nav2 a goal"


def goal_id(status: GoalStatus) -> bytes:
    """Read the id of a goal."""
    return bytes(status.goal_info.goal_id.uuid)
