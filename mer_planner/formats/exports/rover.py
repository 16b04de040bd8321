"""What a PX4 rover cannot do.

PX4 applies a waypoint's hold time only to multirotors, and lists no command that holds for rovers.
Its timed loiter counts the time, but does not stop a rover.
"""

from mer_planner.model import InputError

NO_HOLD = "a PX4 rover does not wait at waypoints, so it would pass the sensors without collecting"


def check_rover(firmware: str | None, must_wait: bool) -> None:
    """Refuse a mission in which a PX4 rover has to wait."""
    if firmware == "px4" and must_wait:
        raise InputError(
            f"{NO_HOLD}; use ArduPilot or the ROS follower, or plan without dwell and stop time "
            "if the radio collects while it drives"
        )
