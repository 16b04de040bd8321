"""A radio driver to copy: it serves `collect_data` by fetching each sensor's data over HTTP.

For another radio, replace `fetch`.
"""

import secrets
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import closing
from datetime import datetime, timezone
from http import HTTPStatus
from http.client import HTTPConnection, HTTPSConnection
from pathlib import Path
from tempfile import TemporaryFile
from urllib.parse import quote, urlsplit, urlunsplit

from mer_msgs.action import CollectData

from mer_planner.formats.atomic_write import replace_file
from mer_planner.model import InputError
from mer_planner.model.values import positive
from mer_planner.ros.action_server import Goal, serve
from mer_planner.ros.base_node import BaseNode, run, text

_LARGEST_REPLY = 256 * 2**20  # bytes: it is held in memory


def fetch(url: str, sensor_id: str, timeout: float, wanted: Callable[[], bool]) -> bytes:
    """Return all of a sensor's data, or raise. It may block, and should end once not `wanted`."""
    if not sensor_id.strip("."):
        raise ValueError(f"the id {sensor_id!r} cannot be part of a URL")
    # Not urlopen: it would follow a proxy or a redirect, and take a login page for the data.
    parts = urlsplit(url.replace("{id}", quote(sensor_id, safe="")))
    connect = HTTPSConnection if parts.scheme == "https" else HTTPConnection
    data = bytearray()
    with closing(connect(parts.netloc, timeout=timeout)) as connection:
        connection.request("GET", urlunsplit(("", "", parts.path, parts.query, "")))
        reply = connection.getresponse()
        if reply.status not in (HTTPStatus.OK, HTTPStatus.NO_CONTENT):
            raise ConnectionError(f"the sensor answered {reply.status} {reply.reason}")
        while chunk := reply.read1(2**16):
            data += chunk
            if not wanted():
                raise ConnectionAbortedError("no longer wanted")
            if len(data) > _LARGEST_REPLY:
                raise ValueError(f"the sensor sent more than {_LARGEST_REPLY} bytes")
        if reply.length:
            raise ConnectionError(f"the transfer broke off after {len(data)} bytes")
    return bytes(data)


def store(folder: Path, sensor_id: str, data: bytes) -> Path:
    """Put the data on the disk, in a new file that is named after the sensor and the time."""
    name = quote(sensor_id, safe="").replace(".", "%2E")[:200]
    path = folder / f"{name}_{datetime.now(timezone.utc):%Y%m%dT%H%M%SZ}_{secrets.token_hex(8)}.bin"
    replace_file(path, data)
    return path


class ExampleRadioNode(BaseNode):
    """Serves `collect_data`. A goal succeeds only once its data would outlast a power cut."""

    def __init__(self) -> None:
        super().__init__("example_radio_node")
        self._url = self.parameter("url", None, _url, "Where to fetch from; {id} is the sensor.")
        self._folder = self.parameter("folder", None, _folder, "Where to keep the data.")
        self._timeout = self.parameter("timeout", 8.0, positive, "Wall seconds for one sensor.")
        self._transfers: dict[Goal, tuple[Future[Path], float]] = {}
        serve(self, CollectData, "collect_data", self._on_goal)
        self.wall_timer(0.05, self._finish_goals)

    def close(self) -> None:
        """Tell the follower that no more data will come."""
        for goal in list(self._transfers):
            self._finish(goal, "the radio driver was shut down")

    def _on_goal(self, goal: Goal) -> None:
        # In a thread, because a callback that waited for the radio would not hear a cancellation.
        stored: Future[Path] = Future()
        self._transfers[goal] = stored, time.monotonic() + self._timeout
        threading.Thread(target=self._transfer, args=(goal, stored), daemon=True).start()

    def _transfer(self, goal: Goal, stored: Future[Path]) -> None:
        sensor_id = goal.request.sensor_id
        try:
            data = fetch(self._url, sensor_id, self._timeout, lambda: goal in self._transfers)
            stored.set_result(store(self._folder, sensor_id, data))
        except Exception as error:  # whatever it is, the follower should hear of it
            stored.set_exception(error)

    def _finish_goals(self) -> None:
        for goal, (stored, deadline) in list(self._transfers.items()):
            if stored.done():
                if error := stored.exception():
                    self._finish(goal, str(error) or repr(error))
                else:
                    self.get_logger().info(f"Stored {stored.result()}")
                    self._finish(goal, "")
            elif goal.cancel_requested:
                self._finish(goal, "canceled")
            elif time.monotonic() > deadline:
                self._finish(goal, f"timed out after {self._timeout:g} s")

    def _finish(self, goal: Goal, failure: str) -> None:
        del self._transfers[goal]
        goal.finish(CollectData.Result(error_msg=failure))


def _url(name: str, value: object) -> str:
    url = text(name, value)
    if not url.startswith(("http://", "https://")) or "{id}" not in url:
        raise InputError(f"{name} must begin with http:// or https:// and hold {{id}}, not {url!r}")
    return url


def _folder(name: str, value: object) -> Path:
    """Find out before the mission, and not at the first sensor, that nothing can be stored."""
    folder = Path(text(name, value)).expanduser()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=folder).close()
    except OSError as error:
        raise InputError(f"cannot write to {name} {folder}: {error.strerror}") from None
    return folder


def main() -> None:
    """Run the node."""
    run(ExampleRadioNode)


if __name__ == "__main__":
    main()
