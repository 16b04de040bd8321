"""The follower's side of `battery_state`."""

from collections.abc import Callable

from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import BatteryState

from mer_planner.mission import Reading
from mer_planner.ros.base_node import BaseNode
from mer_planner.ros.messages.geometry import seconds_from_ros
from mer_planner.ros.topics import RepeatFilter

# A battery may read a little over full. Far more is a driver that counts to 100.
_MOST_SHARE = 1.05


class BatterySource:
    """Hands on each new reading of the battery.

    Attributes:
        warning: What is wrong with the last message, or nothing.
    """

    def __init__(self, node: BaseNode, timeout: float, on_reading: Callable[[Reading], None]):
        self.warning = ""
        self._node = node
        self._timeout = timeout
        self._on_reading = on_reading
        self._repeats = RepeatFilter()
        node.create_subscription(BatteryState, "battery_state", self._hear, qos_profile_sensor_data)

    def _hear(self, message: BatteryState) -> None:
        stamp = seconds_from_ros(message.header.stamp)
        if self._repeats.is_repeat(stamp):
            return
        now = self._node.seconds()
        reading = reading_from_ros(message, min(stamp or now, now))
        self.warning = ""
        if reading.share is None:
            self.warning = "battery_state has no percentage from 0 to 1, nor charge and capacity"
        elif reading.time < now - self._timeout:
            self.warning = "battery_state is stamped too long ago: check the clock of its driver"
        self._on_reading(reading)


def reading_from_ros(message: BatteryState, time: float) -> Reading:
    """Take the share from the first fields that give one. Those that are not measured are NaN."""
    capacities = (message.capacity, message.design_capacity)
    shares = [message.percentage, *(message.charge / each for each in capacities if each > 0)]
    # Drivers leave at 0 what they do not fill in, `present` too. So 0 is believed last of all.
    share = next((min(share, 1.0) for share in shares if 0 < share <= _MOST_SHARE), None)
    if share is None and message.present and message.percentage == 0:
        share = 0.0
    is_full = message.power_supply_status == BatteryState.POWER_SUPPLY_STATUS_FULL
    return Reading(time, share, is_full)
