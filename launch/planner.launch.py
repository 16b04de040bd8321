"""Start the planner and, given a scenario file, the node that publishes it."""

from pathlib import Path

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

CONFIG = Path(__file__).resolve().parents[1] / "config"

ARGUMENTS = [
    ("scenario", "", "Any file that `mer plan` reads. Empty: wait for sensor messages."),
    ("radius", "", "Metres of range for sensors that have no communication set."),
    ("namespace", "", "The namespace of the nodes and their topics."),
    ("params_file", str(CONFIG / "params.yaml"), "The parameters of the nodes."),
]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            *(
                DeclareLaunchArgument(name, default_value=default, description=description)
                for name, default, description in ARGUMENTS
            ),
            DeclareLaunchArgument(
                "use_sim_time",
                default_value="false",
                choices=["true", "false"],
                description="Take the time from /clock.",
            ),
            OpaqueFunction(function=nodes),
        ]
    )


def nodes(context: LaunchContext) -> list[Node]:
    given = context.launch_configurations
    # launch only warns of a missing file, and would run with other settings than were meant.
    params_file = Path(given["params_file"]).expanduser().resolve(strict=True)
    parameters: dict[str, dict[str, object]] = {"planner_node": {}}
    if given["scenario"]:
        source = parameters["scenario_node"] = {}
        source["scenario"] = ParameterValue(given["scenario"], value_type=str)
        if given["radius"]:
            source["radius"] = float(given["radius"])
    return [
        Node(
            package="mer_planner",
            executable=name,
            name=name,
            namespace=given["namespace"] or "/",
            parameters=[params_file, {"use_sim_time": given["use_sim_time"] == "true", **own}],
            output="screen",
            on_exit=Shutdown(),
        )
        for name, own in parameters.items()
    ]
