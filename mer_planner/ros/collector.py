"""The follower's side of the `collect_data` action."""

from functools import partial

from action_msgs.msg import GoalStatus
from mer_msgs.action import CollectData
from rclpy.action import ActionClient
from rclpy.action.client import ClientGoalHandle
from rclpy.node import Node
from rclpy.task import Future

from mer_planner.mission import Reply


class ActionCollector:
    """A mission's radio, reached through whoever serves `collect_data`."""

    def __init__(self, node: Node) -> None:
        self._client = ActionClient(node, CollectData, "collect_data")
        self.exists = False
        self._sent: Future | None = None
        self._handle: ClientGoalHandle | None = None
        self._reply: Reply | None = None

    def look_for_server(self) -> None:
        """Set `exists`, for good: a driver that has crashed must not look like no driver."""
        self.exists = self.exists or self._client.server_is_ready()

    def request(self, sensor_id: str) -> None:
        """Send a goal."""
        self._handle = self._reply = None
        self._sent = self._client.send_goal_async(CollectData.Goal(sensor_id=sensor_id))
        self._sent.add_done_callback(self._on_response)

    def reply(self) -> Reply | None:
        """Return how the last goal ended, once it has."""
        return self._reply

    def cancel(self) -> None:
        """Cancel the last goal, now or as soon as it is accepted."""
        if self._handle is not None:
            self._handle.cancel_goal_async()
        self._sent = self._handle = None

    def _on_response(self, sent: Future) -> None:
        handle = sent.result()
        if sent is not self._sent:
            if handle.accepted:
                handle.cancel_goal_async()
        elif handle.accepted:
            self._handle = handle
            handle.get_result_async().add_done_callback(partial(self._on_result, sent))
        else:
            self._reply = Reply(False, "the radio driver rejected the request")

    def _on_result(self, sent: Future, result: Future) -> None:
        if sent is not self._sent:
            return
        response = result.result()
        if response.status == GoalStatus.STATUS_SUCCEEDED:
            self._reply = Reply(True)
        else:
            self._reply = Reply(False, response.result.error_msg or "the radio driver gave up")
