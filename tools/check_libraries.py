"""For CMake: fail unless this Python has the libraries, and print as JSON what the build needs."""

import json
import operator
import re
import runpy
import sys
import sysconfig
from importlib import metadata
from pathlib import Path

# ROS's Python need not have the `packaging` library, and setup.py uses only these two.
COMPARISONS = {">=": operator.ge, "<": operator.lt}


def numbers(version: str) -> list[int]:
    return [int(part) for part in re.findall(r"\d+", version)]


def is_installed(requirement: str) -> bool:
    try:
        version = numbers(metadata.version(re.split("[<>]", requirement)[0]))
    except metadata.PackageNotFoundError:
        return False
    limits = re.findall(r"(>=|<)([\d.]+)", requirement)
    return all(COMPARISONS[sign](version, numbers(limit)) for sign, limit in limits)


if __name__ == "__main__":
    setup = runpy.run_path(str(Path(__file__).parents[1] / "setup.py"))
    if missing := [each for each in setup["DEPENDENCIES"] if not is_installed(each)]:
        sys.exit(f"needs {' '.join(missing)}")
    answer = {
        "python": sys.executable,
        "libraries": sysconfig.get_path("purelib"),
        "executable_names": ";".join(setup["EXECUTABLES"]),
        "executable_modules": ";".join(setup["EXECUTABLES"].values()),
    }
    print(json.dumps(answer))
