"""The actions for `ros2 launch`. `ros2` imports this, so it needs no library of ours."""

import atexit
import json
import os
import shutil
import signal
import subprocess
import tempfile
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from ament_index_python.packages import PackageNotFoundError, get_package_prefix
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    GroupAction,
    LogInfo,
    OpaqueFunction,
    Shutdown,
)
from launch_ros.actions import Node

from mer_planner.ros.launching.arguments import BY_FILE
from mer_planner.ros.launching.misspelling import intended


class LaunchError(RuntimeError):
    """`ros2 launch` logs it in one line, ends all processes and exits with 1."""


def describe(file: str) -> LaunchDescription:
    """Describe one of the launch files, such as `demo`."""
    declarations = [
        DeclareLaunchArgument(name, default_value=each.default, description=each.description)
        for name, each in BY_FILE[file].items()
    ]
    # In a group, our empty `params_file` does not replace the default of a file included later.
    start = OpaqueFunction(function=partial(_start, file))
    return LaunchDescription([GroupAction([*declarations, start])])


def _start(file: str, context: LaunchContext) -> list[Action]:
    # All actions are made before any runs, so that a fault starts nothing.
    notes = list(_check_names(file, context))
    answer = _ask(file, {name: context.launch_configurations[name] for name in BY_FILE[file]})
    logs = [LogInfo(msg=note) for note in (*notes, *answer["notes"])]
    return [*logs, *map(_action, answer["processes"])]


def _check_names(file: str, context: LaunchContext) -> Iterator[str]:
    """Refuse a misspelt argument, and yield a note for any other unknown one that was typed.

    A launch file that includes ours hands down all its own arguments, so unknown ones are normal.
    """
    unknown = context.launch_configurations.keys() - BY_FILE[file].keys()
    # While `ros2 launch` starts, the current event holds the outermost launch file.
    outermost = getattr(getattr(context.locals, "event", None), "launch_description", None)
    if unknown and outermost is not None:
        unknown -= {argument.name for argument in outermost.get_launch_arguments()}
    typed = {word.partition(":=")[0] for word in context.argv}
    for name in sorted(unknown):
        if meant := intended(name, BY_FILE[file]):
            raise LaunchError(f"{file}.launch.py has no argument {name}. Did you mean {meant}?")
        if name in typed:
            yield f"{file}.launch.py has no argument {name}. --show-args lists its arguments."


def _ask(file: str, arguments: Mapping[str, str]) -> Any:
    """Have our own Python read the files and list the processes."""
    prefix = _prefix("mer_planner")
    python = prefix / "bin/mer-python"
    # With --symlink-install, a git pull brings new launch files into an older install.
    if not python.exists():
        raise LaunchError(f"{python} is missing: run colcon build")
    folder = tempfile.mkdtemp(prefix="mer_launch_")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    config = str(prefix / "share/mer_planner/config")
    result = subprocess.run(
        [python, "-m", "mer_planner.ros.launching"],
        input=json.dumps(
            {"file": file, "arguments": arguments, "config": config, "folder": folder}
        ),
        capture_output=True,
        text=True,
        errors="replace",
    )
    if result.returncode == -signal.SIGINT:
        return {"processes": [], "notes": []}
    if result.returncode:
        raise LaunchError(result.stderr.strip() or f"mer-python ended with {result.returncode}")
    answer = json.loads(result.stdout)
    if "error" in answer:
        raise LaunchError(answer["error"])
    return answer


def _action(process: Mapping[str, Any]) -> Action:
    """Make the action for a `processes.Process`."""
    options = {
        "additional_env": process["environment"],
        "on_exit": partial(_on_exit, process),
        "output": "screen",
    }
    if not process["package"]:
        if not shutil.which(process["executable"]):
            raise LaunchError(f"Gazebo's gz command is missing: install {_apt_name('ros_gz')}")
        command = [process["executable"], *process["arguments"]]
        return ExecuteProcess(cmd=command, name=process["name"], **options)
    _prefix(process["package"])
    return Node(
        package=process["package"],
        executable=process["executable"],
        namespace=process["namespace"],
        arguments=process["arguments"],
        ros_arguments=process["ros_arguments"] or None,
        parameters=[process["parameter_file"]],
        remappings=[tuple(pair) for pair in process["remappings"]],
        **options,
    )


def _on_exit(process: Mapping[str, Any], event: Any, context: LaunchContext) -> list[Action]:
    if context.is_shutdown or process["role"] == "optional":
        return []
    if process["role"] == "closable" and event.returncode == 0:
        return [Shutdown(reason=f"{process['name']} was closed")]
    # After a Shutdown action `ros2 launch` exits with 0. Only an exception changes that.
    raise LaunchError(f"{process['name']} ended with exit code {event.returncode}")


def _prefix(package: str) -> Path:
    try:
        return Path(get_package_prefix(package))
    except PackageNotFoundError:
        raise LaunchError(f"{package} is missing: install {_apt_name(package)}") from None


def _apt_name(package: str) -> str:
    return f"ros-{os.environ.get('ROS_DISTRO', '$ROS_DISTRO')}-{package.replace('_', '-')}"
