"""How far a mission has come: all that must outlive a crash."""

from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from mer_planner.mission.itinerary import Itinerary
from mer_planner.model import Stop
from mer_planner.model.values import Point


class State(Enum):
    """Where a mission stands."""

    IDLE = auto()
    READY = auto()
    DRIVING = auto()
    COLLECTING = auto()
    PAUSED = auto()
    SUCCEEDED = auto()
    PARTIAL = auto()
    CANCELED = auto()
    FAILED = auto()

    @property
    def running(self) -> bool:
        """Whether the mission is in command of the robot."""
        return self in (State.DRIVING, State.COLLECTING)

    @property
    def under_way(self) -> bool:
        """Whether it has started and not yet ended."""
        return self.running or self is State.PAUSED


class Outcome(NamedTuple):
    """How it went with one sensor, and where the robot stood."""

    sensor_id: str
    collected: bool
    reason: str
    position: Point


@dataclass
class Progress:
    """A mission's place is a stop index, so a route may cross itself or end at its start.

    Attributes:
        route: The whole route as last heard, which the next round drives.
        itinerary: What this round drives: the route, or after a change the rest of it.
        stop_index: The stop of the itinerary that is being driven to or served.
        outdated: Whether the route has changed since the itinerary was made.
    """

    route: Itinerary
    itinerary: Itinerary
    state: State = State.READY
    stop_index: int = 0
    outcomes: dict[str, Outcome] = field(default_factory=dict)
    outdated: bool = False

    @property
    def stops_ahead(self) -> tuple[Stop, ...]:
        """The current stop and all after it."""
        return self.itinerary.stops[self.stop_index :]

    @property
    def sensors_ahead(self) -> list[str]:
        """The sensors of the route that have no outcome yet."""
        return [name for name in self.route.sensors if name not in self.outcomes]

    @property
    def missed(self) -> list[str]:
        """The sensors that were given up."""
        return [name for name, outcome in self.outcomes.items() if not outcome.collected]

    def pending(self, stop: Stop) -> list[str]:
        """List the sensors of a stop that have no outcome yet."""
        return [name for name in stop.sensors if name not in self.outcomes]

    def skip_served_stops(self) -> None:
        """Move on to the first stop that has something left to do."""
        stops = self.itinerary.stops
        while self.stop_index < len(stops):
            if not (stop := stops[self.stop_index]).sensors or self.pending(stop):
                break
            self.stop_index += 1

    def switch_to(self, itinerary: Itinerary) -> None:
        """Drive on by another itinerary, without going to its start. Misses get a new chance."""
        wanted = set(itinerary.sensors)
        self.outcomes = {
            name: outcome
            for name, outcome in self.outcomes.items()
            if outcome.collected or name not in wanted
        }
        self.itinerary = itinerary
        self.stop_index = next((i for i, stop in enumerate(itinerary.stops) if stop.sensors), 0)
        self.skip_served_stops()
