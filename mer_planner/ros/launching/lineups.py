"""Which nodes each launch file starts, and with what parameters.

Later wins: params.yaml, the launch file's own choices, the user's params_file, an argument.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from mer_planner.formats import load_scenario
from mer_planner.model import InputError
from mer_planner.options import OPTIONS
from mer_planner.ros.demo.staging import Staging, stage
from mer_planner.ros.launching import arguments
from mer_planner.ros.launching.parameters import ParameterFile, Parameters
from mer_planner.simulation.gazebo import build_world

# Nav2's stock goal checker stops up to 0.25 m short.
_DEFAULT_MARGINS = {"direct": 0.1, "nav2": 0.3}
# The parameter that each argument sets.
_TARGETS = {
    "scenario": ("scenario_node", "scenario"),
    **{name: ("scenario_node", name) for name in arguments.READING},
    "margin": ("planner_node", "robot.margin"),
    "driver": ("follower_node", "driver"),
    "vehicle": ("follower_node", "vehicle"),
}
_OWN_TF = [("/tf", "tf"), ("/tf_static", "tf_static")]
# A real robot on the same network must hear nothing of a simulation.
_OWN_WORLD = [*_OWN_TF, ("/clock", "clock"), ("/diagnostics", "diagnostics")]


@dataclass
class Lineup:
    """What to start, and what to tell the user. `world` is the text of an SDF file."""

    arguments: dict[str, Any]
    nodes: dict[str, Parameters] = field(default_factory=dict)
    remappings: list[tuple[str, str]] = field(default_factory=_OWN_TF.copy)
    frame: str = "map"
    world: str = ""
    notes: list[str] = field(default_factory=list)


def planner(given: Mapping[str, str], config: Path) -> Lineup:
    """Line up the planner and, given a scenario, the node that publishes it."""
    draft = _Draft(arguments.PLANNER, given, config)
    return draft.finish({"planner_node": {}, **_source(draft)})


def robot(given: Mapping[str, str], config: Path) -> Lineup:
    """Add a follower, and a margin that its driver can keep to."""
    draft = _Draft(arguments.ROBOT, given, config)
    driver = arguments.ROBOT["driver"].parse("driver", str(draft.chosen("driver") or "direct"))
    margin = {"default_margin": _DEFAULT_MARGINS[driver]}
    return draft.finish({"planner_node": margin, "follower_node": {}, **_source(draft)})


def demo(given: Mapping[str, str], config: Path) -> Lineup:
    """Line up a whole mission with the built-in simulator."""
    draft = _Draft(arguments.DEMO, given, config, "demo.yaml")
    nodes = _stage(draft, config).parameters
    lineup = draft.finish(nodes)
    _fit_follower(draft, nodes["follower_node"]["vehicle"], "simulator_node")
    draft.insist("simulator_node", "use_sim_time", False, "it gives the clock")
    if not lineup.nodes["follower_node"]["use_sim_time"]:
        draft.insist("simulator_node", "time_scale", 1.0, "the follower is on the wall clock")
    return lineup


def gazebo(given: Mapping[str, str], config: Path) -> Lineup:
    """Line up a whole mission in Gazebo, with simulated radios."""
    draft = _Draft(arguments.GAZEBO, given, config, "demo.yaml", "gazebo.yaml")
    staging = _stage(draft, config)
    nodes, scenario = staging.parameters, staging.scenario
    if "tolerance" in nodes["follower_node"]:
        raise InputError("a set of radius 0 is a point, and no robot in Gazebo stops on a point")
    vehicle = nodes.pop("simulator_node")["vehicle"]
    # The demo's speed is more than wheels can do.
    nodes["follower_node"] = {"vehicle": vehicle, "max_speed": scenario.robot.speed}
    lineup = draft.finish(nodes | {"radio_simulator_node": {}})
    _fit_follower(draft, vehicle, "radio_simulator_node")
    if "world" not in lineup.arguments:
        world = build_world(scenario, str(vehicle))
        lineup.world = world.sdf
        lineup.notes += world.notes
    return lineup


class _Draft:
    """A lineup in the making."""

    def __init__(
        self,
        declared: Mapping[str, arguments.Argument],
        given: Mapping[str, str],
        config: Path,
        *overlays: str,
    ) -> None:
        self._given = arguments.parse(declared, given)
        namespace, own = self._given["namespace"], self._given.get("params_file")
        self._defaults = [ParameterFile(config / f, namespace) for f in ("params.yaml", *overlays)]
        self.user = ParameterFile(own and Path(own), namespace)
        self.lineup = Lineup(self._given)
        # No error, because a launch file that includes this one hands down all its own arguments.
        for name in sorted(given.keys() - declared.keys()):
            for meant in get_close_matches(name, declared, n=1, cutoff=0.8):
                self.lineup.notes.append(f"There is no argument {name}. Did you mean {meant}?")

    def chosen(self, argument: str) -> Any:
        """Return what the user has asked for, by argument or by file, if anything."""
        node, parameter = _TARGETS[argument]
        return self._given.get(argument, self.user.of(node).get(parameter))

    @property
    def options(self) -> Parameters:
        """The options with which scenario_node will read the scenario."""
        own = self.user.of("scenario_node")
        given = {name: self._given[name] for name in arguments.READING if name in self._given}
        return {name: own[name] for name in OPTIONS if name in own} | given

    def finish(self, nodes: Mapping[str, Parameters]) -> Lineup:
        """Settle the parameters of these nodes, given what the launch file has chosen for them."""
        for node, fitted in nodes.items():
            settled = self.lineup.nodes[node] = {"use_sim_time": False}
            for layer in (*(file.of(node) for file in self._defaults), fitted, self.user.of(node)):
                settled |= layer
            if "use_sim_time" in self._given:
                self.insist(node, "use_sim_time", self._given["use_sim_time"], "it is an argument")
        for argument, (node, parameter) in _TARGETS.items():
            if argument in self._given and node in nodes:
                self.insist(node, parameter, self._given[argument], "it is an argument")
        if unused := self.user.unused(list(nodes)):
            self.lineup.notes.append(
                f"params_file: no node here in {self._given['namespace']} is {', '.join(unused)}."
            )
        return self.lineup

    def insist(self, node: str, parameter: str, value: object, reason: str) -> None:
        """Set a parameter, and say so if that goes against the user's file."""
        self.lineup.nodes[node][parameter] = value
        if (theirs := self.user.of(node).get(parameter, value)) != value:
            self.lineup.notes.append(
                f"{node} gets {parameter} {value}, not params_file's {theirs}: {reason}."
            )


def _source(draft: _Draft) -> dict[str, Parameters]:
    """Read the scenario now, if there is one, so that a bad file starts nothing."""
    if path := draft.chosen("scenario"):
        scenario = load_scenario(Path(str(path)).expanduser(), **draft.options)
        draft.lineup.frame = scenario.frame
        return {"scenario_node": {}}
    for name in sorted(arguments.READING.keys() & draft.lineup.arguments.keys()):
        raise InputError(f"{name} needs a scenario")
    return {}


def _stage(draft: _Draft, config: Path) -> Staging:
    staging = stage(
        Path(str(draft.chosen("scenario") or config / "scenarios" / "mixed.yaml")).expanduser(),
        margin=draft.chosen("margin"),
        options=draft.options,
        vehicle=draft.chosen("vehicle"),
        default_margin=draft.user.of("planner_node").get("default_margin"),
    )
    draft.lineup.frame = staging.scenario.frame
    draft.lineup.remappings = _OWN_WORLD.copy()
    draft.lineup.notes += staging.notes
    return staging


def _fit_follower(draft: _Draft, vehicle: object, simulator: str) -> None:
    """Let a real robot's params_file drive a simulated one."""
    draft.insist(simulator, "vehicle", vehicle, "that is what the follower drives")
    draft.insist("follower_node", "driver", "direct", "there is no Nav2 here")
    draft.insist("follower_node", "pose_source", "odom", "this robot gives nothing else")
    draft.insist("follower_node", "enable_stamped_cmd_vel", False, "this robot takes Twist")
    draft.insist("follower_node", "journal", "off", "a simulation must not mark a sensor as done")
