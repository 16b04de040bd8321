"""The entry point to all methods. The solvers are imported late: they take a while to load."""

from collections.abc import Iterable
from dataclasses import replace
from numbers import Integral

from mer_planner.model import (
    InputError,
    PlanningError,
    Route,
    Scenario,
    check_route,
    random_scenario,
)
from mer_planner.model.values import positive
from mer_planner.planning.methods import COMPARED_METHODS, DEFAULT_METHOD, METHODS


def plan(
    scenario: Scenario,
    method: str = DEFAULT_METHOD,
    *,
    time_limit: float | None = None,
    seed: int = 0,
) -> Route:
    """Plan where to stop and in what order. The route has passed `check_route`.

    Args:
        scenario: The sensors and the robot.
        method: "three-step", or one of its baselines "tsp" and "tspn".
        time_limit: Seconds to search for. The paper's methods always run to their end.
        seed: The same seed gives the same route.

    Raises:
        InputError: An argument is wrong, or no route satisfies the scenario.
        PlanningError: A solver failed.
    """
    _check_request(scenario, method, time_limit, seed)
    from mer_planner.planning import three_step
    from mer_planner.planning.problem import Problem

    solvers = {"three-step": three_step.three_step, "tsp": three_step.tsp, "tspn": three_step.tspn}
    problem = Problem.of(scenario)
    solution = solvers[method](problem, int(seed))
    route = Route.of(scenario, method, [solution.tour(scenario, problem)])
    _check_battery(scenario, route)
    if faults := check_route(scenario, route):
        raise PlanningError(f"{method} produced a wrong route: {faults[0]}")
    return replace(route, seed=int(seed))


def compare(
    scenario: Scenario,
    methods: Iterable[str] = COMPARED_METHODS,
    *,
    time_limit: float | None = None,
    seed: int = 0,
) -> dict[str, Route]:
    """Plan with each of `methods`. A baseline that overruns the battery is still shown."""
    unlimited = replace(scenario, robot=replace(scenario.robot, battery=None))
    return {name: plan(unlimited, name, time_limit=time_limit, seed=seed) for name in methods}


def warm_up() -> None:
    """Load the solvers, and compile them if need be, so that the next plan starts at once."""
    from mer_planner.planning.tsp.chained import chained_lin_kernighan

    scenario = random_scenario(8)
    plan(scenario)
    chained_lin_kernighan(scenario.positions.copy(), False, 0)


def _check_request(scenario: Scenario, method: str, time_limit: float | None, seed: object) -> None:
    if method not in METHODS:
        raise InputError(f"method must be one of {', '.join(METHODS)}, not {method!r}")
    if time_limit is not None:
        positive("time_limit", time_limit)
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"seed must be a whole number from 0 up, not {seed!r}")
    if scenario.robot.count > 1:
        raise InputError(
            f"robot: count is {scenario.robot.count}, but {method} plans for one robot"
        )


def _check_battery(scenario: Scenario, route: Route) -> None:
    battery, needed = scenario.robot.battery, route.energy.motion
    if battery is not None and needed > battery:
        raise InputError(
            f"robot: the route needs {needed:g} J, which is {needed - battery:g} J more than the "
            f"battery holds, and {route.method} plans a single trip"
        )
