"""Finds every sensor that no robot can serve, to name them all at once or to leave them out."""

from mer_planner.model import InputError, Scenario
from mer_planner.model.scenario import without
from mer_planner.planning.problem import Problem
from mer_planner.planning.sensor_regions import UnreachableError, out_of_reach
from mer_planner.planning.trips.fleet import Fleet
from mer_planner.planning.trips.reachability import reachability


def unreachable(scenario: Scenario) -> dict[str, str]:
    """Return the reason for each sensor beyond the altitude band, the site or the battery."""
    reasons: dict[str, str] = {}
    # Each test needs the sensors that fail the one before it out of the way.
    while len(reasons) < len(scenario.sensors):
        rest = without(scenario, reasons) if reasons else scenario
        try:
            problem = Problem.of(rest)
            if any(r.is_limited for r in rest.fleet) and all(r.start for r in rest.fleet):
                reachability(rest, problem, Fleet.of(rest, problem))
            break
        except UnreachableError as error:
            reasons |= error.reasons
    return {sensor.id: reasons[sensor.id] for sensor in scenario.sensors if sensor.id in reasons}


def within_reach(scenario: Scenario) -> Scenario:
    """Leave out the sensors that are unreachable, if the scenario allows it, or else name them."""
    reasons = unreachable(scenario)
    are_some_left = len(reasons) < len(scenario.sensors)
    if not reasons:
        return scenario
    if scenario.skip_unreachable and are_some_left:
        return without(scenario, reasons)
    advice = "; --skip-unreachable plans for the others" * are_some_left
    raise InputError(out_of_reach(reasons, advice))
