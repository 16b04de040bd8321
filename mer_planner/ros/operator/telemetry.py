"""What operator_node hears from one robot."""

import math
import time
from typing import Any

from mer_msgs.msg import MissionStatus
from nav_msgs.msg import Path
from rclpy.qos import QoSProfile, ReliabilityPolicy
from rclpy.serialization import deserialize_message
from sensor_msgs.msg import BatteryState

from mer_planner.ros.base_node import BaseNode
from mer_planner.ros.follower.battery_source import reading_from_ros
from mer_planner.ros.topics import LATCHED

# Best effort hears every kind of publisher.
NEWEST = QoSProfile(depth=1, reliability=ReliabilityPolicy.BEST_EFFORT)
_BATTERY_TIMEOUT = 10.0


class Latest:
    """The last message on a topic. It is decoded when asked for, since most are never drawn."""

    def __init__(self, node: BaseNode, kind: type, topic: str, qos: QoSProfile) -> None:
        self.heard_at = -math.inf
        self._kind = kind
        self._raw: bytes | None = None
        self._message: Any = None
        self.topic = node.create_subscription(kind, topic, self._hear, qos, raw=True).topic_name

    @property
    def message(self) -> Any:
        """The message, or None before the first."""
        if self._raw is not None:
            self._message, self._raw = deserialize_message(self._raw, self._kind), None
        return self._message

    def _hear(self, raw: bytes) -> None:
        self._raw, self.heard_at = raw, time.monotonic()


class Telemetry:
    """Takes `mission_status`, `remaining_path` and `battery_state`, each after `prefix`."""

    def __init__(self, node: BaseNode, prefix: str) -> None:
        self.prefix = prefix
        self.status = Latest(node, MissionStatus, f"{prefix}mission_status", LATCHED)
        self.remaining_path = Latest(node, Path, f"{prefix}remaining_path", LATCHED)
        self._battery = Latest(node, BatteryState, f"{prefix}battery_state", NEWEST)
        self._node = node

    @property
    def connected(self) -> bool:
        """Whether the follower is there. It publishes only on a change, so silence says nothing."""
        return bool(self._node.count_publishers(self.status.topic))

    @property
    def battery(self) -> float | None:
        """How full it is, from 0 to 1. NaN if that is no longer known, and None if it never was."""
        if (message := self._battery.message) is None:
            return None
        share = reading_from_ros(message, 0.0).share
        is_old = time.monotonic() - self._battery.heard_at > _BATTERY_TIMEOUT
        return math.nan if share is None or is_old else share
