"""The launch files' arguments: their descriptions, and their text as checked values."""

import re
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from mer_planner.model import InputError
from mer_planner.model.robot import VEHICLES
from mer_planner.model.values import metres
from mer_planner.options import OPTIONS


class Argument(NamedTuple):
    """A launch argument. Left empty, it leaves the choice to the parameter files."""

    description: str
    parse: Callable[[str, str], Any]
    default: str = ""


def _choice(*choices: str) -> Callable[[str, str], str]:
    def parse(name: str, text: str) -> str:
        if text.lower() not in choices:
            raise InputError(f"{name} must be {' or '.join(choices)}, not {text!r}")
        return text.lower()

    return parse


def _flag(name: str, text: str) -> bool:
    return _choice("true", "false")(name, text) == "true"


def _metres(name: str, text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        raise InputError(f"{name} must be a number of metres, not {text!r}") from None
    return metres(name, value, 0)


def _count(name: str, text: str) -> int:
    if not re.fullmatch(r"[0-9]{1,9}", text):
        raise InputError(f"{name} must be a whole number, not {text!r}")
    return int(text)


def _file(name: str, text: str) -> str:
    path = Path(text).expanduser().absolute()
    if not path.is_file():
        raise InputError(f"{name}: there is no file {path}")
    return str(path)


def _namespace(name: str, text: str) -> str:
    if not re.fullmatch(r"(/?[A-Za-z_]\w*(/[A-Za-z_]\w*)*)?/?", text, re.ASCII):
        raise InputError(
            f"{name} must be names of letters, digits and _, such as farm/rover_1, not {text!r}"
        )
    return f"/{text.strip('/')}"


# The most needed of scenario_node's options. A params_file can give the rest.
READING = {
    "radius": Argument("Metres of range for sensors that have no communication set.", _metres),
    **{
        name: Argument(OPTIONS[name].help, lambda _, text: text)
        for name in ("columns", "crs", "origin", "start")
    },
}
PLANNER = {
    "namespace": Argument("The namespace of the nodes, their topics and tf.", _namespace, "/"),
    "use_sim_time": Argument("true takes the time from /clock. Empty: false.", _flag),
    "params_file": Argument("ROS parameters to lay over the defaults.", _file),
    "scenario": Argument("Any file that `mer plan` reads. Empty: wait for messages.", _file),
    **READING,
    "margin": Argument("Metres, instead of the scenario's margin.", _metres),
    "rviz": Argument("true opens rviz2.", _flag, "false"),
}
ROBOT = PLANNER | {
    "driver": Argument(
        "direct sends cmd_vel; nav2 sends goals. Empty: as params_file says, or direct.",
        _choice("direct", "nav2"),
    ),
    "in_fleet": Argument("true starts no planner, and uses the one a namespace up.", _flag),
}
DEMO = PLANNER | {
    "namespace": Argument("The namespace, which keeps it off a real robot.", _namespace, "demo"),
    "use_sim_time": Argument("false runs on the wall clock. Empty: true.", _flag),
    "scenario": Argument("Any file that `mer plan` reads. Empty: an example.", _file),
    "vehicle": Argument("rover or drone. Empty: as the scenario implies.", _choice(*VEHICLES)),
}
FLEET = DEMO | {
    "namespace": DEMO["namespace"]._replace(default="fleet"),
    "count": Argument("How many robots to make of a scenario's one.", _count),
}
GAZEBO = DEMO | {
    "namespace": DEMO["namespace"]._replace(default="gazebo"),
    "headless": Argument("true runs Gazebo without its window.", _flag, "false"),
    "world": Argument("An edited copy of what `mer world` writes. Empty: a fresh one.", _file),
}


def parse(arguments: Mapping[str, Argument], given: Mapping[str, str]) -> dict[str, Any]:
    """Check the arguments, and return those that are not empty."""
    texts = {name: given.get(name) or argument.default for name, argument in arguments.items()}
    return {name: arguments[name].parse(name, text) for name, text in texts.items() if text}
