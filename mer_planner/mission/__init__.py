"""Following a route: a state machine and controllers that are fed time and pose."""

from mer_planner.mission.driving import (
    Arrival,
    DirectDriver,
    Driver,
    Limits,
    Pose,
    Vehicle,
    Velocity,
)
from mer_planner.mission.itinerary import Itinerary
from mer_planner.mission.mission import Mission, MissionSettings, State
from mer_planner.mission.visit import Collector, Outcome, Reply

__all__ = [
    "Arrival",
    "Collector",
    "DirectDriver",
    "Driver",
    "Itinerary",
    "Limits",
    "Mission",
    "MissionSettings",
    "Outcome",
    "Pose",
    "Reply",
    "State",
    "Vehicle",
    "Velocity",
]
