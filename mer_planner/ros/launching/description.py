"""A lineup as actions for `ros2 launch`."""

import atexit
import os
import shutil
import socket
import tempfile
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path, PurePosixPath

from ament_index_python.packages import PackageNotFoundError, get_package_share_directory
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    LogInfo,
    OpaqueFunction,
    SetEnvironmentVariable,
    Shutdown,
)
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from mer_planner.model import InputError
from mer_planner.ros.launching.arguments import Argument
from mer_planner.ros.launching.draft import Lineup
from mer_planner.ros.launching.parameters import Parameters
from mer_planner.storage import replace_file


def describe(
    arguments: Mapping[str, Argument], line_up: Callable[[Mapping[str, str], Path], Lineup]
) -> LaunchDescription:
    """Declare the arguments, and start what `line_up` makes of them."""

    def start(context: LaunchContext) -> list[Action]:
        config = _share("mer_planner") / "config"
        # All are made before any runs, so that a fault starts nothing.
        return list(_actions(line_up(context.launch_configurations, config), config))

    declarations = [
        DeclareLaunchArgument(name, default_value=each.default, description=each.description)
        for name, each in arguments.items()
    ]
    return LaunchDescription([*declarations, OpaqueFunction(function=start)])


def _actions(lineup: Lineup, config: Path) -> Iterator[Action]:
    def node(package: str, path: str, parameters: Parameters, **options: object) -> Node:
        _share(package)
        place = PurePosixPath(lineup.arguments["namespace"], path)
        # Otherwise launch reads text as YAML, and the frame `1` or the journal `off` changes type.
        values = {
            name: ParameterValue(value, value_type=str) if isinstance(value, str) else value
            for name, value in parameters.items()
        }
        return Node(
            package=package,
            executable=place.name,
            namespace=str(place.parent),
            parameters=[values],
            remappings=lineup.remappings,
            output="screen",
            **options,
        )

    for note in lineup.notes:
        yield LogInfo(msg=note)
    if lineup.world or "world" in lineup.arguments:
        yield from _gazebo(lineup)
        bridge = {"config_file": str(config / "bridge.yaml")}
        yield node("ros_gz_bridge", "parameter_bridge", bridge, on_exit=Shutdown())
    for path, parameters in lineup.nodes.items():
        yield node(
            "mer_planner", path, parameters, name=PurePosixPath(path).name, on_exit=Shutdown()
        )
    if lineup.arguments["rviz"]:
        clock = {"use_sim_time": next(iter(lineup.nodes.values()))["use_sim_time"]}
        view = ["--display-config", str(config / "mer.rviz"), "--fixed-frame", lineup.frame]
        yield node("rviz2", "rviz2", clock, arguments=view)


def _gazebo(lineup: Lineup) -> Iterator[Action]:
    if not shutil.which("gz"):
        raise InputError(f"Gazebo's gz command is missing: install {_apt_name('ros_gz')}")
    if not (world := lineup.arguments.get("world")):
        folder = tempfile.mkdtemp(prefix="mer_world_")
        atexit.register(shutil.rmtree, folder, ignore_errors=True)
        replace_file(world := Path(folder) / "world.sdf", lineup.world)
    # Gazebo's own topics know nothing of ROS namespaces, so two simulations would mix.
    if "GZ_PARTITION" not in os.environ:
        partition = f"{socket.gethostname()}:{lineup.arguments['namespace'].strip('/') or 'mer'}"
        yield SetEnvironmentVariable("GZ_PARTITION", partition)
        yield LogInfo(msg=f"The gz command reaches this world with GZ_PARTITION={partition}")
    # Not through ros_gz_sim's launch file, whose shell leaves Gazebo running when a node fails.
    command = ["gz", "sim", "-r", *(["-s"] if lineup.arguments["headless"] else []), str(world)]
    yield ExecuteProcess(cmd=command, name="gazebo", output="screen", on_exit=Shutdown())


def _share(package: str) -> Path:
    try:
        return Path(get_package_share_directory(package))
    except PackageNotFoundError:
        raise InputError(f"{package} is missing: install {_apt_name(package)}") from None


def _apt_name(package: str) -> str:
    return f"ros-{os.environ.get('ROS_DISTRO', '$ROS_DISTRO')}-{package.replace('_', '-')}"
