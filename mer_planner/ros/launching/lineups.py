"""Which nodes each launch file starts, and with what parameters."""

from collections.abc import Mapping
from pathlib import Path

from mer_planner.formats import load_scenario
from mer_planner.model import InputError
from mer_planner.model.fleet import MOST_ROBOTS
from mer_planner.ros.demo.staging import Staging, stage
from mer_planner.ros.launching import arguments
from mer_planner.ros.launching.draft import OWN_TF, Draft, Lineup
from mer_planner.ros.launching.parameters import Parameters
from mer_planner.simulation.gazebo import build_world

# Nav2's stock goal checker stops up to 0.25 m short.
_DEFAULT_MARGINS = {"direct": 0.1, "nav2": 0.3}
# A real robot on the same network must hear nothing of a simulation.
_OWN_WORLD = [*OWN_TF, ("/clock", "clock"), ("/diagnostics", "diagnostics")]


def planner(given: Mapping[str, str], config: Path) -> Lineup:
    """Line up the planner and, given a scenario, the node that publishes it."""
    draft = Draft(arguments.PLANNER, given, config)
    return draft.finish({"planner_node": {}, **_source(draft)})


def robot(given: Mapping[str, str], config: Path) -> Lineup:
    """Add a follower, and a margin that its driver can keep to. In a fleet, only the follower."""
    draft = Draft(arguments.ROBOT, given, config)
    driver = arguments.ROBOT["driver"].parse("driver", str(draft.chosen("driver") or "direct"))
    if draft.chosen("in_fleet") is True:
        return _member(draft)
    margin = {"default_margin": _DEFAULT_MARGINS[driver]}
    return draft.finish({"planner_node": margin, "follower_node": {}, **_source(draft, 1)})


def demo(given: Mapping[str, str], config: Path) -> Lineup:
    """Line up a whole mission with the built-in simulator."""
    draft = Draft(arguments.DEMO, given, config, "demo.yaml")
    lineup = draft.finish(_stage(draft, config).parameters)
    _fit_simulator(draft)
    return lineup


def fleet(given: Mapping[str, str], config: Path) -> Lineup:
    """Line up one planner, and a follower and a simulator in the namespace of each robot."""
    draft = Draft(arguments.FLEET, given, config, "demo.yaml")
    staging = _stage(draft, config, fleet=True)
    # Each robot has a clock of its own, which waits for its follower, and these two have none.
    for node in ("planner_node", "scenario_node"):
        staging.parameters[node]["use_sim_time"] = False
    lineup = draft.finish(staging.parameters)
    for member in staging.scenario.fleet:
        _fit_simulator(draft, f"{member.name}/")
    return lineup


def gazebo(given: Mapping[str, str], config: Path) -> Lineup:
    """Line up a whole mission in Gazebo, with simulated radios."""
    draft = Draft(arguments.GAZEBO, given, config, "demo.yaml", "gazebo.yaml")
    staging = _stage(draft, config)
    nodes, scenario = staging.parameters, staging.scenario
    if "tolerance" in nodes["follower_node"]:
        raise InputError("a set of radius 0 is a point, and no robot in Gazebo stops on a point")
    vehicle = nodes.pop("simulator_node")["vehicle"]
    # The demo's speed is more than wheels can do.
    nodes["follower_node"] = {"vehicle": vehicle, "max_speed": scenario.robot.speed}
    lineup = draft.finish(nodes | {"radio_simulator_node": {}})
    _fit_follower(draft, "follower_node", "radio_simulator_node")
    if scenario.robot.battery is not None:
        lineup.notes.append(
            "Gazebo's robot has no battery. Between trips it waits at its base for: ros2 service"
            f" call {lineup.arguments['namespace'].rstrip('/')}/resume std_srvs/srv/Trigger"
        )
    if "world" not in lineup.arguments:
        world = build_world(scenario, str(vehicle))
        lineup.world = world.sdf
        lineup.notes += world.notes
    return lineup


def _member(draft: Draft) -> Lineup:
    given = draft.lineup.arguments
    if given["namespace"] == "/":
        raise InputError("in_fleet needs a namespace that ends in the robot's name")
    for name in sorted({"scenario", "margin", *arguments.READING} & given.keys()):
        raise InputError(f"{name} is for the fleet's planner.launch.py, not for one of its robots")
    return draft.finish({"follower_node": {}})


def _source(draft: Draft, most_robots: int = MOST_ROBOTS) -> dict[str, Parameters]:
    """Read the scenario now, if there is one, so that a bad file starts nothing."""
    if path := draft.chosen("scenario"):
        scenario = load_scenario(Path(str(path)).expanduser(), **draft.options)
        if (count := len(scenario.fleet)) > most_robots:
            raise InputError(
                f"the scenario has {count} robots: give it to planner.launch.py, and start each"
                " robot with in_fleet:=true namespace:=NAME"
            )
        draft.lineup.frame = scenario.frame
        return {"scenario_node": {}}
    for name in sorted(arguments.READING.keys() & draft.lineup.arguments.keys()):
        raise InputError(f"{name} needs a scenario")
    return {}


def _stage(draft: Draft, config: Path, *, fleet: bool = False) -> Staging:
    example = "fleet.yaml" if fleet and not draft.chosen("count") else "mixed.yaml"
    staging = stage(
        Path(str(draft.chosen("scenario") or config / "scenarios" / example)).expanduser(),
        margin=draft.chosen("margin"),
        options=draft.options,
        vehicle=draft.chosen("vehicle"),
        default_margin=draft.user.of("planner_node").get("default_margin"),
        fleet=fleet,
    )
    draft.lineup.frame = staging.scenario.frame
    draft.lineup.remappings = _OWN_WORLD.copy()
    draft.lineup.notes += staging.notes
    return staging


def _fit_simulator(draft: Draft, prefix: str = "") -> None:
    follower, simulator = f"{prefix}follower_node", f"{prefix}simulator_node"
    _fit_follower(draft, follower, simulator)
    draft.insist(simulator, "in_fleet", bool(prefix), "that is where the sensors are")
    draft.insist(simulator, "use_sim_time", False, "it gives the clock")
    if not draft.lineup.nodes[follower]["use_sim_time"]:
        draft.insist(simulator, "time_scale", 1.0, "the follower is on the wall clock")


def _fit_follower(draft: Draft, follower: str, simulator: str) -> None:
    """Let a real robot's params_file drive a simulated one."""
    vehicle = draft.lineup.nodes[follower]["vehicle"]
    draft.insist(simulator, "vehicle", vehicle, "that is what the follower drives")
    draft.insist(follower, "driver", "direct", "there is no Nav2 here")
    draft.insist(follower, "pose_source", "odom", "this robot gives nothing else")
    draft.insist(follower, "enable_stamped_cmd_vel", False, "this robot takes Twist")
    draft.insist(follower, "journal", "off", "a simulation must not mark a sensor as done")
    draft.insist(follower, "in_fleet", "/" in follower, "that is where the planner is")
