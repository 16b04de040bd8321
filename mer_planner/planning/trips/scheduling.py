"""The default method for a battery or a fleet: split a tour, search, and fit the stops."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from mer_planner.model import InputError, Scenario, Tour
from mer_planner.planning.budget import Budget
from mer_planner.planning.problem import Problem
from mer_planner.planning.refined import improved, three_steps
from mer_planner.planning.search.lanes import MOST_FOR_RIVALS, cool_rivals
from mer_planner.planning.search.sites import sites_of
from mer_planner.planning.solution import Solution, lay_out
from mer_planner.planning.trips.fitting import fitted, shortest
from mer_planner.planning.trips.fleet import Fleet, Schedule, Trip
from mer_planner.planning.trips.outreach import able_robots
from mer_planner.planning.trips.searcher import FleetSearcher, Layout
from mer_planner.planning.trips.splitting import splits

# Robots that finish within this share of the soonest time found count as finishing soonest.
_LEEWAY = 1e-3
# Shares of the budget: for the search that follows the first tour, and for saving after a hurry.
_AFTER_TOUR, _AFTER_LONG_TOUR, _AFTER_HURRY = 0.9, 0.4, 0.2


def schedule(scenario: Scenario, problem: Problem, seed: int, budget: Budget) -> Schedule:
    """Find trips that fit their batteries and serve the objective."""
    fleet = Fleet.of(scenario, problem)
    problem = replace(problem, energy_per_meter=_unit(fleet))
    if homeless := [robot for robot in fleet.robots if robot.start is None]:
        return _without_base(problem, fleet, homeless[0].title, seed, budget)
    able = able_robots(scenario, problem, fleet)
    # To a fleet in a hurry, what the sensors spend does not count until its time is settled.
    first = replace(problem, coefficients=np.zeros(len(problem))) if fleet.hurries else problem
    is_long = len(problem) > MOST_FOR_RIVALS
    with budget.holding_back(_AFTER_LONG_TOUR if is_long else _AFTER_TOUR), budget.unreported():
        tour = three_steps(first, seed, budget)
        tour = improved(first, tour, seed, budget) if is_long else tour

    began = budget.elapsed
    tight = tour.offsets.copy()
    tight[tour.order] = shortest(first.part(tour.order, first.ends))
    tours = [tour] if fleet.hurries else [tour, Solution(tour.order, tight)]
    best = _best(first, fleet, (s for t in tours for s in splits(first, fleet, t, able)), budget)
    budget.reserve += 1.5 * (budget.elapsed - began)  # for fitting the outcome
    if len(fleet.robots) == len(best.trips) == 1 and not best.overrun:
        return _single_trip(problem, fleet, best, seed, budget)
    if fleet.hurries:
        with budget.holding_back(_AFTER_HURRY):
            best = _searched(first, fleet, best, seed, budget)
        fleet = replace(fleet, hurries=False, deadline=best.duration * (1 + _LEEWAY))
        best = fitted(problem, fleet, best.trips, budget)
    best = _searched(problem, fleet, best, seed, budget)
    if best.overrun:
        raise InputError(
            "found no trips that fit: some sensors can be served only on the way from the start, "
            "and there is not enough charge for all of them"
        )
    return best if math.isfinite(fleet.deadline) else _shared_out(problem, fleet, best)


def tours_of(scenario: Scenario, problem: Problem, found: Schedule) -> list[Tour]:
    """Lay out the trips, robot by robot."""
    tours = []
    for trip in sorted(found.trips, key=lambda trip: (trip.robot, not trip.leads_in)):
        ends = scenario.fleet[trip.robot].endpoints
        ends = ends if ends is None or trip.leads_in else (ends[1], ends[1])
        tour = lay_out(scenario, problem, Solution(trip.order, found.offsets), ends)
        tours.append(replace(tour, robot=trip.robot))
    return tours


def _unit(fleet: Fleet) -> float:
    """Choose the joules of a metre in which the search counts: the cheapest robot's, if not 0."""
    costs = [robot.energy_per_meter for robot in fleet.robots]
    return max(min(costs), 1e-3 * max(costs)) or 1.0


def _best(
    problem: Problem, fleet: Fleet, choices: Iterable[Sequence[Trip]], budget: Budget
) -> Schedule:
    distinct = {tuple((t.robot, t.order.tobytes()) for t in trips): trips for trips in choices}
    jobs = [partial(fitted, problem, fleet, trips, budget) for trips in distinct.values()]
    return min(budget.run(jobs), key=lambda choice: choice.rank(fleet))


def _searched(
    problem: Problem, fleet: Fleet, start: Schedule, seed: int, budget: Budget
) -> Schedule:
    """Search from `start`, and never return worse."""
    if not fleet.hurries and not start.overrun:
        budget.found(start.energy)
    if budget.is_over:
        return start
    layout = Layout(problem, fleet, start)
    seeds = layout.ring[layout.ring < len(problem)]
    make = partial(FleetSearcher, layout, sites_of(layout.problem))
    budget.stops_when_easy = False
    rivals = cool_rivals(make, seeds, 1.0, seed, budget)
    found = _best(problem, fleet, (trips for rival in rivals for trips in rival.outcomes()), budget)
    return min(start, found, key=lambda choice: choice.rank(fleet))


def _single_trip(
    problem: Problem, fleet: Fleet, start: Schedule, seed: int, budget: Budget
) -> Schedule:
    """One charge will do. The plain search is the quicker, unless the battery is in its way."""
    (trip,) = start.trips
    free = replace(fleet, robots=[replace(fleet.robots[0], battery=None, reserve=0, charge=None)])
    if fitted(problem, free, start.trips, budget).energy < start.energy:
        return _searched(problem, fleet, start, seed, budget)
    order = improved(problem, Solution(trip.order, start.offsets), seed, budget).order
    found = fitted(problem, fleet, [trip._replace(order=order)], budget)
    return min(start, found, key=lambda choice: choice.rank(fleet))


def _without_base(
    problem: Problem, fleet: Fleet, title: str, seed: int, budget: Budget
) -> Schedule:
    if len(fleet.robots) > 1:
        raise InputError(f"{title}: start is missing; each robot of a fleet needs a base (--start)")
    order = improved(problem, three_steps(problem, seed, budget), seed, budget).order
    trip = Trip(0, order, fleet.leads_in(0))
    found = fitted(problem, fleet, [trip], budget)
    if found.overrun:
        allowed = fleet.budget(trip)
        needed = fleet.robots[0].spends(
            fleet.length(problem, trip, found.offsets), fleet.dwell(trip)
        )
        raise InputError(
            f"{title}: one tour takes {needed:g} J, which is {needed - allowed:g} J more than the "
            "battery allows; for several trips, give it a base (--start)"
        )
    return found


def _shared_out(problem: Problem, fleet: Fleet, best: Schedule) -> Schedule:
    """Spread trips over robots that are alike. That costs nothing, and they are back sooner."""
    kinds = [replace(robot, name=None) for robot in fleet.robots]
    busy, trips = [0.0] * len(kinds), []

    def seconds(trip: Trip) -> float:
        return kinds[trip.robot].takes(fleet.length(problem, trip, best.offsets), fleet.dwell(trip))

    for trip in sorted(best.trips, key=lambda trip: (not trip.leads_in, -seconds(trip))):
        alike = [robot for robot, kind in enumerate(kinds) if kind == kinds[trip.robot]]
        robot = trip.robot if trip.leads_in else min(alike, key=busy.__getitem__)
        busy[robot] += seconds(trip)
        trips.append(trip._replace(robot=robot))
    return Schedule.of(problem, fleet, trips, best.offsets)
