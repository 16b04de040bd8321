"""Start all four nodes: a scenario is planned, then driven by a simulated robot."""

from pathlib import Path

from launch import Action, LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, LogInfo, OpaqueFunction, Shutdown
from launch_ros.actions import Node

from mer_planner.ros.demo.staging import stage

CONFIG = Path(__file__).resolve().parents[1] / "config"

ARGUMENTS = [
    ("scenario", str(CONFIG / "scenarios" / "mixed.yaml"), "Any file that `mer plan` reads."),
    ("radius", "", "Metres of range for sensors that have no communication set."),
    ("margin", "", "Metres, instead of the scenario's margin."),
    ("namespace", "demo", "The namespace of the nodes, which keeps them off a robot's cmd_vel."),
    ("params_file", str(CONFIG / "demo.yaml"), "What to change in params.yaml."),
]


def generate_launch_description() -> LaunchDescription:
    return LaunchDescription(
        [
            *(
                DeclareLaunchArgument(name, default_value=default, description=description)
                for name, default, description in ARGUMENTS
            ),
            OpaqueFunction(function=nodes),
        ]
    )


def nodes(context: LaunchContext) -> list[Action]:
    given = context.launch_configurations
    radius, margin = (float(given[name]) if given[name] else None for name in ("radius", "margin"))
    staging = stage(Path(given["scenario"]).expanduser(), radius, margin)
    # launch only warns of a missing file, and would run with other settings than were meant.
    params_file = Path(given["params_file"]).expanduser().resolve(strict=True)
    return [
        *(LogInfo(msg=note) for note in staging.notes),
        *(
            Node(
                package="mer_planner",
                executable=name,
                name=name,
                namespace=given["namespace"] or "/",
                parameters=[CONFIG / "params.yaml", params_file, own],
                remappings=[("/clock", "clock")],
                output="screen",
                on_exit=Shutdown(),
            )
            for name, own in staging.parameters.items()
        ),
    ]
