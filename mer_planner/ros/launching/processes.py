"""The processes of a setup, with the files that they read."""

import os
import socket
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Literal

from mer_planner.ros.launching.builder import Setup
from mer_planner.ros.launching.parameters import Parameters, dump_parameters
from mer_planner.ros.launching.rviz_config import rviz_config


@dataclass
class Process:
    """A ROS node, or without a `package` a plain program.

    When a `required` process ends, the launch fails. A `closable` one may also end the launch
    without an error. An `optional` one ends nothing else.
    """

    name: str
    executable: str
    package: str = ""
    role: Literal["required", "closable", "optional"] = "required"
    arguments: list[str] = field(default_factory=list)
    environment: dict[str, str] = field(default_factory=dict)
    namespace: str = ""
    ros_arguments: list[str] = field(default_factory=list)
    remappings: list[tuple[str, str]] = field(default_factory=list)
    parameter_file: str = ""


def list_processes(setup: Setup, config: Path, folder: Path) -> tuple[list[Process], list[str]]:
    """Return the processes and what to tell the user. Their files are written to `folder`."""
    processes: list[Process] = []
    notes = setup.notes.copy()
    if setup.world or "world" in setup.arguments:
        processes += _gazebo(setup, config, folder)
        # Gazebo's own topics know nothing of ROS namespaces, so two simulations would mix.
        if "GZ_PARTITION" not in os.environ:
            partition = f"{socket.gethostname()}:{setup.arguments['namespace'].strip('/') or 'mer'}"
            for process in processes:
                process.environment["GZ_PARTITION"] = partition
            notes.append(f"The gz command reaches this world with GZ_PARTITION={partition}")
    processes += [_node(setup, folder, name, own) for name, own in setup.nodes.items()]
    if setup.arguments["rviz"]:
        processes += _rviz(setup, config, folder)
    return processes, notes


def _node(
    setup: Setup,
    folder: Path,
    name: str,
    parameters: Parameters,
    package: str = "mer_planner",
    executable: str = "",
) -> Process:
    """Describe the node with this name within the namespace, such as `west/follower_node`."""
    full_name = PurePosixPath(setup.arguments["namespace"], name)
    # rviz2 has more than one node in its process.
    section = str(full_name) if package == "mer_planner" else "/**"
    is_secure = os.environ.get("ROS_SECURITY_ENABLE") == "true"
    return Process(
        name=str(full_name),
        executable=executable or full_name.name,
        package=package,
        namespace=str(full_name.parent),
        ros_arguments=["--enclave", str(full_name)] if is_secure else [],
        remappings=setup.remappings,
        parameter_file=_write(folder / f"{name}.yaml", dump_parameters(section, parameters)),
    )


def _gazebo(setup: Setup, config: Path, folder: Path) -> Iterator[Process]:
    world = setup.arguments.get("world") or _write(folder / "world.sdf", setup.world)
    # Not through ros_gz_sim's launch file, whose shell leaves Gazebo running when a node fails.
    arguments = ["sim", "-r", *(["-s"] if setup.arguments["headless"] else []), world]
    yield Process("gazebo", "gz", role="closable", arguments=arguments)
    bridge = {"config_file": str(config / "bridge.yaml")}
    yield _node(setup, folder, "ros_gz_bridge", bridge, "ros_gz_bridge", "parameter_bridge")


def _rviz(setup: Setup, config: Path, folder: Path) -> Iterator[Process]:
    fleet = setup.scenario.fleet if setup.scenario else ()
    robots = [str(robot.name) for robot in fleet] if len(fleet) > 1 else []
    clock = {"use_sim_time": next(iter(setup.nodes.values()))["use_sim_time"]}
    view = _write(folder / "mer.rviz", rviz_config(config / "mer.rviz", setup.scenario, robots))
    rviz = _node(setup, folder, "rviz", clock, "rviz2", "rviz2")
    rviz.arguments = ["--display-config", view, "--fixed-frame", setup.frame]
    # A ROS parameter file cannot hold an empty list.
    parameters = clock | {"frame": setup.frame} | ({"robots": robots} if robots else {})
    operator = _node(setup, folder, "operator_node", parameters)
    # A fault in the display is no reason to stop a robot.
    rviz.role = operator.role = "optional"
    yield from (rviz, operator)


def _write(path: Path, text: str) -> str:
    path.parent.mkdir(exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return str(path)
