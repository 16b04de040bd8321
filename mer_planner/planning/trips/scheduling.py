"""The default method for a battery or a fleet: split a tour, search, and fit the stops."""

import math
from dataclasses import replace

import numpy as np

from mer_planner.model import InputError, Robot, Scenario, Tour
from mer_planner.planning.limits import Stage
from mer_planner.planning.problem import Problem, energy_rates
from mer_planner.planning.refined import first_route, improved, needs_search, refined
from mer_planner.planning.search.parallel import LONG_TOUR, expected_trials
from mer_planner.planning.solution import Solution
from mer_planner.planning.trips.fitting import fitted, merged
from mer_planner.planning.trips.fleet import ROUNDING, Fleet, Schedule, Trip
from mer_planner.planning.trips.prices import hurried, priced
from mer_planner.planning.trips.reachability import reachability
from mer_planner.planning.trips.runs import multi_start, ranked, searched
from mer_planner.planning.trips.splitting import splits

# Robots that finish within this share of the soonest time found count as finishing soonest.
_TIME_TOLERANCE = 1e-3
# The shares of the limits that each stage leaves for those after it.
_AFTER_TOUR, _AFTER_HURRY, _AFTER_TIME = 0.9, 0.6, 0.2
_AFTER_TIME_IF_FREE = 0.04  # where sensors send for free, the soonest trips leave little to save
_AFTER_SHARING = 0.75  # where stops cost, the first tour must also find which sensors share them
_TRIALS_PER_RUN, _MOST_RUNS = 80, 4  # a short run for so many trials a sensor


def schedule(scenario: Scenario, problem: Problem, seed: int, stage: Stage) -> Schedule:
    """Find trips that fit their batteries and serve the objective.

    If none is found that meets the deadline, return the soonest.
    """
    fleet, progress = Fleet.of(scenario, problem), stage.progress
    problem = priced(problem, fleet)
    if baseless := [robot for robot in fleet.robots if robot.start is None]:
        found = _without_base(problem, fleet, baseless[0].title, seed, stage)
        return merged(problem, fleet, found, stage)
    reachable = reachability(scenario, problem, fleet)
    hurry = hurried(problem, fleet)
    first = hurry[0] if fleet.minimises_time else problem
    touring = stage.leaving(_AFTER_SHARING if problem.shares_stops else _AFTER_TOUR)
    with progress.unreported():  # one tour is not yet a valid route
        tour = first_route(first, seed, touring)
        tour = improved(first, tour, seed, touring) if problem.shares_stops else tour
    progress.owes_search = needs_search(problem)
    runs = int(np.clip(expected_trials(stage) / len(problem) / _TRIALS_PER_RUN, 1, _MOST_RUNS))
    is_long = len(problem) > LONG_TOUR
    runs = runs if problem.ways.are_straight and not is_long else 1

    def starts_for(problem: Problem, fleet: Fleet) -> list[Schedule]:
        began = progress.elapsed
        drafts = splits(problem, fleet, tour, reachable, 1 if is_long else 2 * runs)
        starts = ranked(problem, fleet, drafts, stage)
        progress.finishing_time += (progress.elapsed - began) / runs  # for fitting the outcome
        return starts

    starts = starts_for(first, fleet)
    if len(fleet.robots) == len(starts[0].trips) == 1 and not starts[0].overrun:
        return merged(problem, fleet, _single_trip(problem, fleet, starts[0], seed, stage), stage)
    if fleet.minimises_time:
        after = _AFTER_TIME if problem.coefficients.any() else _AFTER_TIME_IF_FREE
        soonest = multi_start(*hurry, starts, runs, seed, stage.leaving(after))
        fleet = replace(fleet, minimises_time=False)
        fleet = replace(fleet, deadline=soonest.duration * (1 + _TIME_TOLERANCE))
        problem = priced(problem, fleet)
        starts, runs = ranked(problem, fleet, [(soonest.trips, soonest.offsets)], stage), 1
    elif starts[0].overrun and math.isfinite(fleet.deadline):
        soonest = multi_start(*hurry, starts_for(*hurry), runs, seed, stage.leaving(_AFTER_HURRY))
        if soonest.duration > fleet.deadline:
            soonest = merged(*hurry, searched(*hurry, [soonest], seed, stage), stage)
        if soonest.duration > fleet.deadline and not soonest.overrun:
            return soonest
        starts, runs = ranked(problem, fleet, [(soonest.trips, soonest.offsets)], stage), 1
    best = multi_start(problem, fleet, starts, runs, seed, stage)
    if best.overrun:
        tours_of(scenario, problem, best)  # refuses if there is no way at all
        raise InputError(
            "found no trips that fit: some sensors can be served only on the way from the start, "
            "and there is not enough charge for all of them"
        )
    best = merged(problem, fleet, best, stage)
    return min(_balanced(problem, fleet, best), best, key=lambda choice: choice.duration)


def tours_of(scenario: Scenario, problem: Problem, found: Schedule) -> list[Tour]:
    """Lay out the trips, robot by robot."""
    fleet = Fleet.of(scenario, problem)
    trips = sorted(found.trips, key=lambda trip: (trip.robot, not trip.is_initial))
    return [fleet.tour(problem, trip, found.offsets) for trip in trips]


def _single_trip(
    problem: Problem, fleet: Fleet, start: Schedule, seed: int, stage: Stage
) -> Schedule:
    """One charge will do. The plain search is the quicker, unless the battery is in its way."""
    (trip,) = start.trips
    free = replace(fleet, robots=[_unlimited(fleet.robots[0])], deadline=math.inf)
    if fitted(
        problem, free, start.trips, stage, problem.shared(start.offsets)
    ).energy < start.energy * (1 - 1e-9):
        return searched(problem, fleet, [start], seed, stage)
    tour = improved(problem, Solution(trip.order, start.offsets), seed, stage)
    trips = [trip._replace(order=tour.order)]
    found = fitted(problem, fleet, trips, stage, problem.shared(tour.offsets))
    return min(start, found, key=fleet.rank)


def _unlimited(robot: Robot) -> Robot:
    per_metre, per_second = energy_rates(robot)  # which the limits may have given
    robot = replace(robot, energy_per_meter=per_metre, idle_power=per_second)
    return replace(robot, battery=None, endurance=None, reserve=0, charge=None)


def _without_base(problem: Problem, fleet: Fleet, title: str, seed: int, stage: Stage) -> Schedule:
    if len(fleet.robots) > 1:
        raise InputError(f"{title}: start is missing; each robot of a fleet needs a base (--start)")

    def attempt(task: Problem, stage: Stage) -> Schedule:
        tour = refined(task, seed, stage)
        trip = Trip(0, tour.order, fleet.has_initial_trip(0))
        return fitted(problem, fleet, [trip], stage, problem.shared(tour.offsets))

    if math.isfinite(fleet.deadline):
        found = attempt(problem, stage.leaving(0.5))
        with stage.progress.unreported():
            found = min(found, attempt(hurried(problem, fleet)[0], stage), key=fleet.rank)
    else:
        found = attempt(problem, stage)
    (trip,) = found.trips
    if fleet.usage(trip, *(effort := fleet.effort(problem, trip, found.offsets))) > 1 + ROUNDING:
        fleet.tour(problem, trip, found.offsets)  # refuses if there is no way at all
        raise InputError(
            f"{title}: one tour {fleet.shortfall(trip, *effort)}; "
            "for several trips, give it a base (--start)"
        )
    return found


def _balanced(problem: Problem, fleet: Fleet, best: Schedule) -> Schedule:
    """Spread trips over robots that are alike. That costs nothing, and they are back sooner."""
    kinds = [replace(robot, name=None) for robot in fleet.robots]
    busy, trips = [0.0] * len(kinds), []

    def seconds(trip: Trip) -> float:
        return kinds[trip.robot].takes(*fleet.effort(problem, trip, best.offsets))

    for trip in sorted(best.trips, key=lambda trip: (not trip.is_initial, -seconds(trip))):
        alike = [robot for robot, kind in enumerate(kinds) if kind == kinds[trip.robot]]
        robot = trip.robot if trip.is_initial else min(alike, key=busy.__getitem__)
        busy[robot] += seconds(trip)
        trips.append(trip._replace(robot=robot))
    return Schedule.of(problem, fleet, trips, best.offsets)
