"""Following a route: a state machine and controllers that are fed time and pose."""

from mer_planner.mission.battery import Reading
from mer_planner.mission.driving import (
    Arrival,
    DirectDriver,
    Driver,
    Fault,
    Limits,
    Pose,
    Vehicle,
    Velocity,
)
from mer_planner.mission.entries import Record, read_journal
from mer_planner.mission.itinerary import Itinerary
from mer_planner.mission.journal import Journal
from mer_planner.mission.mission import Mission
from mer_planner.mission.progress import Outcome, Progress, State
from mer_planner.mission.settings import MissionSettings
from mer_planner.mission.visit import Collector, Reply

__all__ = [
    "Arrival",
    "Collector",
    "DirectDriver",
    "Driver",
    "Fault",
    "Itinerary",
    "Journal",
    "Limits",
    "Mission",
    "MissionSettings",
    "Outcome",
    "Pose",
    "Progress",
    "Reading",
    "Record",
    "Reply",
    "State",
    "Vehicle",
    "Velocity",
    "read_journal",
]
