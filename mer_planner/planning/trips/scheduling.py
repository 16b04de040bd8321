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
from mer_planner.planning.search.lanes import MOST_FOR_RIVALS, cool_rivals, expected_trials
from mer_planner.planning.search.sites import sites_of
from mer_planner.planning.solution import Solution, lay_out
from mer_planner.planning.trips.fitting import fitted
from mer_planner.planning.trips.fleet import Fleet, Schedule, Trip
from mer_planner.planning.trips.outreach import able_robots
from mer_planner.planning.trips.searcher import FleetSearcher, Layout
from mer_planner.planning.trips.splitting import splits

# Robots that finish within this share of the soonest time found count as finishing soonest.
_LEEWAY = 1e-3
# The shares of the budget that each stage leaves for those after it.
_AFTER_TOUR, _AFTER_LONG_TOUR, _AFTER_HEATS, _AFTER_HURRY = 0.9, 0.4, 0.4, 0.2
_HEAT_DEPTH, _MOST_HEATS = 80, 4  # a heat for so many trials a sensor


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

    heats = int(np.clip(expected_trials(budget) / len(problem) / _HEAT_DEPTH, 1, _MOST_HEATS))
    began = budget.elapsed
    starts = _ranked(first, fleet, splits(first, fleet, tour, able, 2 * heats), budget)
    budget.reserve += (budget.elapsed - began) / heats  # for fitting the outcome
    if len(fleet.robots) == len(starts[0].trips) == 1 and not starts[0].overrun:
        return _single_trip(problem, fleet, starts[0], seed, budget)
    if fleet.hurries:
        with budget.holding_back(_AFTER_HURRY):
            soonest = _raced(first, fleet, starts, heats, seed, budget)
        fleet = replace(fleet, hurries=False, deadline=soonest.duration * (1 + _LEEWAY))
        starts, heats = [fitted(problem, fleet, soonest.trips, budget)], 1
    best = _raced(problem, fleet, starts, heats, seed, budget)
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


def _ranked(
    problem: Problem, fleet: Fleet, choices: Iterable[Sequence[Trip]], budget: Budget
) -> list[Schedule]:
    """Fit each choice of trips, and sort them with the best first."""
    distinct = {tuple((t.robot, t.order.tobytes()) for t in trips): trips for trips in choices}
    jobs = [partial(fitted, problem, fleet, trips, budget) for trips in distinct.values()]
    return sorted(budget.run(jobs), key=fleet.rank)


def _raced(
    problem: Problem,
    fleet: Fleet,
    starts: Sequence[Schedule],
    heats: int,
    seed: int,
    budget: Budget,
) -> Schedule:
    """Try several starts briefly, and the winners at length. A search seldom moves whole trips."""
    winners = []
    with budget.holding_back(_AFTER_HEATS):
        for heat in range(heats if heats > 1 else 0):
            with budget.holding_back(1 - 1 / (heats - heat)):
                entrants = starts[heat : 2 * heats : heats] or starts
                winners.append(_searched(problem, fleet, entrants, seed + heat + 1, budget))
    return _searched(problem, fleet, sorted(winners, key=fleet.rank) or starts, seed, budget)


def _searched(
    problem: Problem, fleet: Fleet, starts: Sequence[Schedule], seed: int, budget: Budget
) -> Schedule:
    """Search from the best few of `starts`, one to a lane, and never return worse."""
    if not fleet.hurries and not starts[0].overrun:
        budget.found(starts[0].energy)
    if budget.is_over:
        return starts[0]
    layouts = [Layout(problem, fleet, start) for start in starts[: budget.lanes]]
    makers = [partial(FleetSearcher, layout, sites_of(layout.problem)) for layout in layouts]
    seeds = np.concatenate([trip.order for trip in starts[0].trips])
    budget.stops_when_easy = False
    rivals = cool_rivals(makers, seeds, 1.0, seed, budget)
    outcomes = (trips for rival in rivals for trips in rival.outcomes())
    return min(starts[0], *_ranked(problem, fleet, outcomes, budget), key=fleet.rank)


def _single_trip(
    problem: Problem, fleet: Fleet, start: Schedule, seed: int, budget: Budget
) -> Schedule:
    """One charge will do. The plain search is the quicker, unless the battery is in its way."""
    (trip,) = start.trips
    free = replace(fleet, robots=[replace(fleet.robots[0], battery=None, reserve=0, charge=None)])
    if fitted(problem, free, start.trips, budget).energy < start.energy:
        return _searched(problem, fleet, [start], seed, budget)
    order = improved(problem, Solution(trip.order, start.offsets), seed, budget).order
    found = fitted(problem, fleet, [trip._replace(order=order)], budget)
    return min(start, found, key=fleet.rank)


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
