"""What a user may choose about a mission."""

from dataclasses import dataclass


@dataclass(frozen=True)
class MissionSettings:
    """How a mission behaves, in metres and seconds.

    Attributes:
        autostart: Whether a new route starts by itself.
        tolerance: How far from a stop the robot may stand. Zero takes the route's margin.
        still_speed: The speed below which it stands still.
        collect_timeout: How much longer than the stop's dwell a radio may take to answer.
        collect_attempts: How often a sensor is tried from one point.
        alternative_stops: How many other points of its set are tried if a stop cannot be reached.
        retry_rounds: How often missed sensors are visited again before the robot goes home.
        stop_on_failure: Whether a missed sensor ends the mission.
        charged_share: How full the battery must report itself for the next trip to begin.
        battery_timeout: How long a reading of the battery holds.
    """

    autostart: bool = False
    tolerance: float = 0.0
    still_speed: float = 0.05
    collect_timeout: float = 10.0
    collect_attempts: int = 3
    alternative_stops: int = 4
    stop_on_failure: bool = False
    charged_share: float = 0.99
    battery_timeout: float = 10.0
    retry_rounds: int = 1
