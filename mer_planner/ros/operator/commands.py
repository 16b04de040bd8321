"""Calling a follower's services for the operator."""

import time
from functools import partial
from typing import NamedTuple

from rclpy.task import Future
from std_srvs.srv import Trigger

from mer_planner.ros.base_node import BaseNode

# Each service, and its title in the menu.
COMMANDS = {
    "start": "Start",
    "pause": "Pause",
    "resume": "Resume",
    "return_home": "Return home",
    "cancel": "Cancel",
}
# Seconds to wait for an answer, and to show one.
_TIMEOUT = 5.0
_SHOWN_FOR = 20.0


class Answer(NamedTuple):
    """What came of a command."""

    text: str
    failed: bool = False


class Commands:
    """The clients for one robot, whose names begin with `prefix`."""

    def __init__(self, node: BaseNode, prefix: str) -> None:
        self._clients = {name: node.create_client(Trigger, prefix + name) for name in COMMANDS}
        self._logger = node.get_logger()
        self._prefix = prefix
        self._pending: tuple[str, Future] | None = None
        self._answer: Answer | None = None
        self._since = 0.0

    def send(self, name: str) -> None:
        """Call a service. A command is never kept for later: the robot would move unexpectedly."""
        self._forget()
        if not self._clients[name].service_is_ready():
            self._show(name, "not sent: the follower is not connected", failed=True)
            return
        self._show(name, "sent")
        future = self._clients[name].call_async(Trigger.Request())
        self._pending = name, future
        future.add_done_callback(partial(self._on_response, name))

    def latest_answer(self) -> Answer | None:
        """Say what came of the last command, if that was a short time ago."""
        age = time.monotonic() - self._since
        if self._pending and age > _TIMEOUT:
            name = self._pending[0]
            self._forget()
            self._show(name, f"got no answer in {_TIMEOUT:g} s", failed=True)
            return self._answer
        return self._answer if age < _SHOWN_FOR else None

    def _forget(self) -> None:
        if self._pending:
            name, future = self._pending
            self._clients[name].remove_pending_request(future)
        self._pending = None

    def _on_response(self, name: str, future: Future) -> None:
        if self._pending == (name, future):
            self._pending, response = None, future.result()
            text = "accepted" if response.success else f"refused: {response.message}"
            self._show(name, text, failed=not response.success)

    def _show(self, name: str, text: str, *, failed: bool = False) -> None:
        self._answer, self._since = Answer(f"{COMMANDS[name]} {text}", failed), time.monotonic()
        if failed:
            self._logger.warning(f"{self._prefix}{name} {text}")
