"""Where the follower keeps its journal."""

import fcntl
import os
from pathlib import Path

from mer_planner.mission import Journal, Mission, Pose
from mer_planner.model import InputError
from mer_planner.ros.base_node import BaseNode, text


class JournalFile:
    """Writes a mission's journal, and takes up the mission that it finds there.

    Attributes:
        fault: Why the journal is behind the mission, or nothing.
    """

    def __init__(self, node: BaseNode, mission: Mission) -> None:
        self.fault = ""
        self._mission = mission
        self._journal: Journal | None = None
        self._traced_at: float | None = None
        description = "The file that records the mission, or off. Unset: one under ROS_HOME."
        name = node.parameter("journal", None, _path_or_off, description)
        if name == "off":
            return
        path = Path(name).expanduser() if name else _usual_path(node.get_namespace())
        self._lock = _lock(path)
        try:
            self._journal = Journal(path)
            if progress := self._journal.interrupted:
                mission.recover(progress)
        except InputError as error:
            raise InputError(f"{error}; move the journal away, or set journal") from None
        node.get_logger().info(f"The journal is {path}")

    def trace(self, now: float, pose: Pose) -> None:
        """Note a pose that the mission has acted on."""
        if self._journal is None or not self._mission.running or self._mission.hold_reason:
            self._traced_at = None
            return
        elapsed = 0.0 if self._traced_at is None else max(0.0, now - self._traced_at)
        self._traced_at = now
        self._journal.trace(pose.position, elapsed)

    def write(self) -> None:
        """Bring the journal up to date, or set `fault`."""
        if self._journal is None or self._mission.progress is None:
            return
        try:
            self._journal.record(self._mission.progress)
        except InputError as error:
            self.fault = f"the journal {self._journal.path}: {error}"
        else:
            self.fault = ""


def _path_or_off(name: str, value: object) -> str | None:
    if value is None:
        return None
    return "off" if value is False else text(name, value)  # YAML reads a bare off as false


def _usual_path(namespace: str) -> Path:
    home = Path(os.environ.get("ROS_HOME") or "~/.ros").expanduser()
    return home / "mer_planner" / namespace.strip("/") / "journal.jsonl"


def _lock(path: Path) -> int:
    """Claim a journal until this process ends, however it ends."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        descriptor = os.open(path.with_name(f".{path.name}.lock"), os.O_CREAT | os.O_RDWR, 0o666)
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        raise InputError(f"journal: another follower is using {path}") from None
    except OSError as error:
        raise InputError(f"journal: cannot write {path}: {error.strerror}") from None
    return descriptor
