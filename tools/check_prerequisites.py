"""Name what the machine lacks now, rather than let a build log say it a minute later.

The argument is where ROS 2 comes from: sourced, wheels or none.
"""

import os
import shutil
import sys
import sysconfig
from collections.abc import Iterator
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path


def missing(ros: str) -> Iterator[str]:
    if sys.version_info < (3, 10):  # noqa: UP036
        yield "Python 3.10 or newer (choose one with: make PYTHON=...)"
    if not find_spec("ensurepip"):
        yield "Python's venv module (apt install python3-venv)"
    if ros == "none":
        return
    if not Path(sysconfig.get_path("include"), "Python.h").exists():
        yield "the Python headers (apt install python3-dev)"
    if not (os.environ.get("CXX") or shutil.which("c++")):
        yield "a C++ compiler (apt install g++)"
    if ros == "sourced":
        if not shutil.which("cmake"):
            yield "CMake (apt install cmake)"
        try:
            import_module("rclpy.node")
        except ImportError:
            yield "the Python that the sourced ROS 2 was built for (make PYTHON=/usr/bin/python3)"


if __name__ == "__main__":
    if needs := list(missing(sys.argv[1])):
        sys.exit("\n  ".join(["mer_planner needs:", *needs]))
