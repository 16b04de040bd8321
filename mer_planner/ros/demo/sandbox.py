"""Running nodes as processes, where no real robot can hear them."""

import os
import random
import signal
import subprocess
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from tempfile import NamedTemporaryFile
from typing import IO

import yaml

from mer_planner.ros.child_process import die_with

# Each of these could lead discovery off this machine.
_NETWORK_SETTINGS = (
    "CYCLONEDDS_URI",
    "FASTDDS_DEFAULT_PROFILES_FILE",
    "FASTRTPS_DEFAULT_PROFILES_FILE",
    "ROS_DISCOVERY_SERVER",
    "ROS_LOCALHOST_ONLY",
    "ROS_STATIC_PEERS",
)


def isolate() -> str:
    """Keep this process and its children on loopback and out of the user's ROS domain.

    Returns a namespace that keeps them apart from another run which drew the same domain.
    """
    for name in _NETWORK_SETTINGS:
        os.environ.pop(name, None)
    # Above 101, DDS's ports run into those that Linux hands out.
    domains = {str(domain) for domain in range(1, 102)} - {os.environ.get("ROS_DOMAIN_ID", "")}
    os.environ["ROS_DOMAIN_ID"] = random.SystemRandom().choice(sorted(domains))
    os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "LOCALHOST"
    # Humble knows only the older name, which later releases warn of.
    if os.environ.get("ROS_DISTRO") == "humble":
        os.environ["ROS_LOCALHOST_ONLY"] = "1"
    return f"/sandbox_{os.getpid()}"


class NodeProcess(subprocess.Popen[bytes]):
    """One of this package's nodes, run as `ros2 run` would run it."""

    def __init__(
        self,
        name: str,
        namespace: str,
        parameters: Mapping[str, object],
        log: IO[bytes],
        parameter_files: Iterable[Path] = (),
    ) -> None:
        self.name, self.namespace = name, namespace
        module = f"mer_planner.ros.{name.removesuffix('_node')}.node"
        command = [sys.executable, "-m", module, "--ros-args"]
        command += [
            "--disable-external-lib-logs",
            "-r",
            f"__ns:={namespace}",
            "-r",
            "/clock:=clock",
        ]
        self._overrides = NamedTemporaryFile("w", suffix=".yaml")  # noqa: SIM115 - see `end`
        # Overrides go in a last file, which is how launch passes them.
        if parameters:
            yaml.safe_dump({f"/**/{name}": {"ros__parameters": dict(parameters)}}, self._overrides)
            parameter_files = [*parameter_files, Path(self._overrides.name)]
        for file in parameter_files:
            command += ["--params-file", str(file)]
        parent = os.getpid()
        super().__init__(
            command,
            stdout=log,
            stderr=log,
            start_new_session=True,
            preexec_fn=lambda: die_with(parent, signal.SIGTERM),
        )

    def end(self) -> None:
        """Ask it to exit, and kill it if it does not."""
        self.terminate()
        try:
            self.wait(timeout=10)
        except subprocess.TimeoutExpired:
            self.kill()
            self.wait()
        self._overrides.close()
