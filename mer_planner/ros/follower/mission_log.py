"""What the follower writes to its log about the mission."""

import time
from collections import defaultdict

from rclpy.node import Node

from mer_planner.mission import Mission, State
from mer_planner.mission.executor import REPLANNING
from mer_planner.ros.messages.network import listed

# Wall seconds that the other nodes of a launch may take to come up.
_START_UP = 30.0


class MissionLog:
    """Logs each change of state, each hold and each miss."""

    def __init__(self, node: Node, mission: Mission) -> None:
        self._logger = node.get_logger()
        self._mission = mission
        self._start_up_ends = time.monotonic() + _START_UP
        self._logged: tuple[str, bool] = ("", False)
        self._missed: set[str] = set()

    def update(self) -> None:
        """Log what is new."""
        if (progress := self._mission.progress) is None:
            return
        self._log_misses(progress.missed)
        if progress.stop_index > 0:
            self._start_up_ends = 0.0
        if (line := self._describe(progress.homing, progress.missed)) != self._logged:
            self._logged = text, is_warning = line
            # rclpy allows each line of code one severity.
            if is_warning:
                self._logger.warning(text)
            else:
                self._logger.info(text)

    def _log_misses(self, missed: list[str]) -> None:
        outcomes, by_reason = self._mission.outcomes, defaultdict(list)
        for name in missed:
            if name not in self._missed:
                by_reason[outcomes[name].reason].append(name)
        for reason, names in by_reason.items():
            self._logger.warning(f"Missed {listed(names)}: {reason}")
        if self._mission.under_way and (again := sorted(self._missed - outcomes.keys())):
            self._logger.info(f"Trying again: {listed(again)}")
        self._missed = set(missed)

    def _describe(self, homing: str, missed: list[str]) -> tuple[str, bool]:
        """Put the mission in one line, and say whether that is a warning."""
        mission = self._mission
        state, reason = mission.state, mission.hold_reason
        if state is State.PARTIAL:
            return f"Mission partial: missed {listed(missed)}. resume goes back for them", True
        if state is State.FAILED:
            return f"Mission failed: {reason}", True
        if state is State.RECHARGING:
            return f"Between trips: {reason}", False
        if state is State.READY:
            return "Ready: call start, or send a follow_route goal", False
        if reason == REPLANNING:
            return reason.capitalize(), False
        if reason and mission.running and time.monotonic() < self._start_up_ends:
            return f"Not yet under way: {reason}", False
        if reason:
            return f"Standing still: {reason}", True
        if homing and mission.running:
            return f"Turning home: {homing}", True
        return f"Mission {'under way' if mission.running else state.name.lower()}", False
