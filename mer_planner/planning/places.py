"""The places among which the search chooses stops, where the site bends the ways.

There, the cost of a stop is not convex in its position, and a leg takes long to measure. So the
search gets a few places for each sensor, and a table of the detours between them.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from mer_planner.model.bounds import Floats, Indices
from mer_planner.planning.halts import stop_starts
from mer_planner.planning.problem import Problem
from mer_planner.planning.regions import GOLDEN_ANGLE, THINNEST, excesses, spiral
from mer_planner.planning.ways.detours import MOST_HUBS, NO_DETOURS, Detours, tabulate

_PLACES, _FEWEST_EACH, _MOST_EACH = 3000, 5, 24
_STOPS_AROUND, _STOPS_ALONG = 24, 12  # how far from its target a trial may reach
_MOST_OPTIONS, _OPTIONS_IF_FREE = 96, 40  # where stops are free, sharing one gains little
_HALVINGS = 8
_SIDES, _SAMPLES = 8, 12
# In turn: how far out a place lies, as a share of what is useful, and how steeply above the first.
_SHARES, _SLOPES = np.array([1.0, 0.6, 1.0, 0.3]), np.array([0.0, -1.0, 0.6, 0.0, 0.25])


class Places(NamedTuple):
    """The first places are the nodes' present points, in their order. Empty on straight ways.

    Attributes:
        options: For each sensor, places in its region, the nearest first, and then -1.
        is_searched: Marks the nodes whose ways are known well enough to change them.
    """

    points: Floats
    options: Indices
    detours: Detours
    is_searched: NDArray[np.bool_]


class Focus(NamedTuple):
    """The sensors around which a search makes its trials, and the order of all as it begins."""

    sensors: Indices
    order: Indices


def places_for(problem: Problem, offsets: Floats, seed: int, focus: Focus | None = None) -> Places:
    """Choose places: the stops at `offsets`, and more around each sensor, or each in `focus`."""
    count, nodes = len(problem), np.vstack([problem.positions + offsets, problem.ends])
    is_searched, has_hub = np.ones((2, len(nodes)), dtype=np.bool_)
    if problem.ways.are_straight:
        return Places(np.empty((0, 0)), np.empty((0, 0), dtype=np.int64), NO_DETOURS, is_searched)
    if focus is not None:
        is_searched[:count], has_hub[:count] = _surroundings(nodes[:count], focus)
    sensors = np.arange(count) if focus is None else focus.sensors
    generator, radii = np.random.default_rng(seed), _useful_radii(problem)
    around = _around(problem.part(sensors, problem.ends), radii[sensors], generator)
    points = np.vstack([nodes, *around.swapaxes(0, 1)])
    own = np.repeat(np.arange(count)[:, None], 1 + around.shape[1], axis=1)
    own[sensors, 1:] = np.arange(len(nodes), len(points)).reshape(-1, len(sensors)).T
    _, distinct, same = np.unique(points.round(7), axis=0, return_index=True, return_inverse=True)
    same = distinct[same.ravel()]
    # The bases come first, and then the present stops: their ways are known best.
    stops = np.flatnonzero(has_hub[:count])
    stops = generator.permutation(stops) if len(stops) > MOST_HUBS else stops
    hubs = same[np.r_[count : len(nodes), stops, len(nodes) : len(points)]]
    hubs = hubs[np.sort(np.unique(hubs, return_index=True)[1])]
    detours = tabulate(problem.ways, points, points[hubs])
    return Places(points, _options(problem, points, same, own, radii), detours, is_searched)


def _surroundings(points: Floats, focus: Focus) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Mark the sensors at the stops near the focus, and then those a few stops along the route."""
    starts = stop_starts(points[focus.order])
    stops, sizes = points[focus.order[starts]], np.diff(starts, append=len(points))
    near = KDTree(stops).query(points[focus.sensors], min(_STOPS_AROUND, len(stops)))[1]
    along = (near.reshape(-1, 1) + np.arange(-_STOPS_ALONG, _STOPS_ALONG + 1)) % len(stops)
    stop_of = np.repeat(np.arange(len(stops)), sizes)[np.argsort(focus.order)]
    return np.isin(stop_of, near), np.isin(stop_of, along)


def _sides(problem: Problem) -> Floats:
    """Find each sensor's best place in each of a few directions: in either aisle, say.

    Where there is none, its best place of all stands in. That one also comes first.
    """
    best, roadmap, centre = (
        problem.positions + problem.nearest,
        problem.ways.roadmap,
        problem.centre,
    )
    if roadmap is None:
        return best[:, None]
    sensors, in_plan = roadmap.rim_points(best - problem.nearest + centre, problem.reaches)
    on_rim = np.column_stack([in_plan - centre[:2], best[sensors, 2]])
    # The nearest point of a wall may be outside a set that is no ball.
    everyone = np.repeat(np.arange(len(problem)), _SAMPLES)
    spread = spiral(_SAMPLES) * (1, 1, 0) * problem.reaches[:, None, None]
    sampled = ((problem.positions + problem.inner)[:, None] + spread).reshape(-1, 3)
    sensors, points = np.r_[sensors, everyone], problem.ways.settled(np.vstack([on_rim, sampled]))
    offsets = points - problem.positions[sensors]
    sectors = (np.arctan2(offsets[:, 1], offsets[:, 0]) / (2 * np.pi) * _SIDES + 0.5) % _SIDES
    farthest_first = np.argsort(-np.linalg.norm(offsets, axis=1))
    kept = farthest_first[_hears(problem, sensors, points)[farthest_first]]
    sides = np.repeat(best[:, None], _SIDES + 1, axis=1)
    sides[sensors[kept], 1 + sectors[kept].astype(int) % _SIDES] = points[kept]
    return sides


def _useful_radii(problem: Problem) -> Floats:
    """Beyond these distances from a sensor's best place, it spends more than a robot could save."""
    prices = np.maximum(problem.coefficients, 1e-300)
    with np.errstate(over="ignore"):
        slope = 2 * problem.energy_per_meter / prices / problem.exponents
        for_legs = slope ** (1 / np.maximum(problem.exponents - 1, 1e-9))
        for_a_stop = (problem.halts.energy / prices) ** (1 / problem.exponents)
    return np.asarray(np.minimum(for_legs + for_a_stop, 2 * problem.reaches))


def _around(problem: Problem, radii: Floats, generator: np.random.Generator) -> Floats:
    """Go out from each sensor's best places in several directions, as far as its region allows."""
    sides, count = _sides(problem), np.clip(_PLACES // len(problem), _FEWEST_EACH, _MOST_EACH)
    turns = np.arange(max(count - sides.shape[1], _FEWEST_EACH - 1))
    angles = generator.uniform(0, 2 * np.pi, (len(problem), 1)) + GOLDEN_ANGLE * turns
    slopes = np.broadcast_to(_SLOPES[turns % len(_SLOPES)], angles.shape)
    rays = radii[:, None, None] * np.stack([np.cos(angles), np.sin(angles), slopes], axis=-1)
    centres = sides[:, turns % 2 * (turns // 2 + 1) % sides.shape[1]]
    sensors = np.broadcast_to(np.arange(len(problem))[:, None], angles.shape)

    def tried(shares: Floats) -> tuple[Floats, NDArray[np.bool_]]:
        points = problem.ways.settled(centres + shares[..., None] * rays)
        return points, _hears(problem, sensors, points)

    inside = np.zeros(angles.shape)
    for halving in range(1, _HALVINGS + 1):
        inside += tried(inside + 0.5**halving)[1] * 0.5**halving
    points, is_heard = tried(inside * _SHARES[turns % len(_SHARES)])
    return np.concatenate([sides, np.where(is_heard[..., None], points, centres)], axis=1)


def _hears(problem: Problem, sensors: Indices, points: Floats) -> NDArray[np.bool_]:
    return excesses(problem.regions, sensors, points - problem.positions[sensors]) <= THINNEST


def _options(
    problem: Problem, points: Floats, same: Indices, own: Indices, radii: Floats
) -> Indices:
    """List each sensor's own places, and those of others from which it is heard."""
    sensors, distinct = np.arange(len(problem)), np.unique(same)
    is_base = (distinct >= len(problem)) & (distinct < len(problem) + len(problem.ends))
    distinct = distinct[~is_base | problem.ways.allows(points[distinct])]
    most = _MOST_OPTIONS if problem.stops_cost else _OPTIONS_IF_FREE
    ranks = list(range(1, min(most, len(distinct)) + 1))
    gaps, near = KDTree(points[distinct]).query(problem.positions + problem.nearest, ranks)
    near = distinct[near]
    is_useful = (gaps <= radii[:, None]) & _hears(problem, sensors[:, None], points[near])
    options = np.sort(np.hstack([same[own], np.where(is_useful, near, -1)]), axis=1)
    options[:, 1:][options[:, 1:] == options[:, :-1]] = -1
    distances = np.linalg.norm(points[options] - problem.positions[:, None], axis=2)
    nearest_first = np.argsort(np.where(options < 0, np.inf, distances), axis=1, kind="stable")
    return np.take_along_axis(options, nearest_first[:, : (options >= 0).sum(axis=1).max()], axis=1)
