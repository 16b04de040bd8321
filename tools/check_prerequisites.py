"""Name what the machine lacks now, rather than let a build log say it a minute later.

The argument is where ROS 2 comes from: sourced, wheels or none.
"""

import os
import shutil
import subprocess
import sys
import sysconfig
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path


def missing_tools(ros: str) -> Iterator[tuple[str, str]]:
    """Yield each missing tool with its Debian package."""
    if not find_spec("ensurepip"):
        yield "Python's venv module", "python3-venv"
    if ros == "none":
        return
    if not Path(sysconfig.get_path("include"), "Python.h").exists():
        yield "the Python headers", "python3-dev"
    if not (os.environ.get("CXX") or shutil.which("c++")):
        yield "a C++ compiler", "g++"
    if ros == "sourced" and not shutil.which("cmake"):
        yield "CMake", "cmake"


def runs_ros(python: str) -> bool:
    """Whether the sourced ROS 2 works with this Python."""
    command = [python, "-c", "import rclpy.node"]
    return (
        bool(shutil.which(python)) and not subprocess.run(command, capture_output=True).returncode
    )


def missing(ros: str) -> Iterator[str]:
    if sys.version_info < (3, 10):  # noqa: UP036
        yield "Python 3.10 or newer (choose one with: make PYTHON=...)"
    for tool, package in missing_tools(ros):
        yield f"{tool} (apt install {package})"
    if ros == "sourced" and not runs_ros(sys.executable):
        yield "the Python that the sourced ROS 2 was built for (make PYTHON=/usr/bin/python3)"


if __name__ == "__main__":
    if needs := list(missing(sys.argv[1])):
        sys.exit("\n  ".join(["mer_planner needs:", *needs]))
