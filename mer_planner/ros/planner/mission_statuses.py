"""What the planner hears of the missions."""

from functools import lru_cache, partial

from mer_msgs.msg import MissionStatus
from rclpy.node import Node
from rclpy.serialization import deserialize_message

from mer_planner.mission import State
from mer_planner.model.fleet import MOST_ROBOTS
from mer_planner.ros.topics import LATCHED

_UNDER_WAY = {getattr(MissionStatus, state.name) for state in State if state.under_way}


class MissionStatuses:
    """Takes `mission_status`, and `NAME/mission_status` of each robot that it is told of.

    Attributes:
        latest: The last of each, by topic. It is replaced on each change, and never altered.
    """

    def __init__(self, node: Node) -> None:
        self.latest: dict[str, bytes] = {}
        self._node = node
        self._topics: set[str] = set()
        self._listen("mission_status")

    @property
    def under_way(self) -> bool:
        """Whether a fleet was under way when last heard. A robot may be out of radio range."""
        is_fleet = len(self._topics) > 1
        return is_fleet and any(map(_is_under_way, self.latest.values()))

    def watch(self, robot: str) -> None:
        """Hear a robot of a fleet from now on."""
        self._listen(f"{robot}/mission_status")

    def _listen(self, topic: str) -> None:
        if topic not in self._topics:
            self._topics.add(topic)
            # Raw: a status with thousands of outcomes is slow to decode, and most are skipped.
            hear = partial(self._hear, topic)
            self._node.create_subscription(MissionStatus, topic, hear, LATCHED, raw=True)

    def _hear(self, topic: str, status: bytes) -> None:
        self.latest = self.latest | {topic: status}


@lru_cache(maxsize=MOST_ROBOTS)
def _is_under_way(status: bytes) -> bool:
    return decoded(status).state in _UNDER_WAY


def decoded(status: bytes) -> MissionStatus:
    """Make the message of a raw status."""
    return deserialize_message(status, MissionStatus)
