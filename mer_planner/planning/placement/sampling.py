"""Step 2 where the site bends the ways: try points around every stop, ever closer to it.

Each round takes the best combination of those points along the whole route.
"""

import numpy as np

from mer_planner.model.bounds import SIZE, Floats, Indices
from mer_planner.model.jit import kernel
from mer_planner.planning.halts import SAME_STOP, legs_through, stop_starts
from mer_planner.planning.placement.groups import Groups
from mer_planner.planning.problem import Problem
from mer_planner.planning.regions import GOLDEN_ANGLE, THINNEST, excesses, pull_inside

_ROUNDS, _AROUND = 16, 5
_SHRINK_IF_MOVED, _SHRINK = 0.85, 0.45
_INSET = 0.03  # of a step: pulled this far into its set, a point can follow the ground and stay in
_LEAST_STOP_COST = 0.01  # metres: so two stops become one where that costs next to nothing


def place_by_sampling(
    problem: Problem,
    order: Indices,
    offsets: Floats,
    focus: Indices | None = None,
    rounds: int = _ROUNDS,
) -> Floats:
    """Improve on `offsets`, everywhere or just at the stops of the sensors in `focus`.

    Shared stops stay so, and stops in a row may come to share.
    """
    points, steps = problem.positions + offsets, problem.offset_scales.copy()
    if focus is not None:
        order, held = _near_focus(order, points, focus)
        steps[held] = 0.0
    for turn in range(rounds if len(order) else 0):
        if not len(problem.ends):  # the first stop is held, so each round begins at another
            order = np.roll(order, -1 - int(np.argmax(legs_through(points[order], problem.ends))))
            starts = stop_starts(points[order])
            order = np.roll(order, -starts[turn % min(len(starts), 2)])
        starts = stop_starts(points[order])
        stops, step = points[order[starts]], np.minimum.reduceat(steps[order], starts)
        groups = Groups.around(problem.part(order, problem.ends), starts, stops)
        moved = _best_of(groups, _candidates(groups, stops, step, turn))
        step *= np.where((moved != stops).any(axis=1), _SHRINK_IF_MOVED, _SHRINK)
        sizes = np.diff(groups.first_member)
        points[order], steps[order] = np.repeat(moved, sizes, axis=0), np.repeat(step, sizes)
    return points - problem.positions


def _near_focus(order: Indices, points: Floats, focus: Indices) -> tuple[Indices, Indices]:
    """Cut the order down to the stops of `focus` and those beside them. Name the latter too."""
    starts = stop_starts(points[order])
    sizes = np.diff(starts, append=len(order))
    moves = np.logical_or.reduceat(np.isin(order, focus), starts)
    is_held = (np.roll(moves, 1) | np.roll(moves, -1)) & ~moves
    return order[np.repeat(moves | is_held, sizes)], order[np.repeat(is_held, sizes)]


def _candidates(groups: Groups, stops: Floats, step: Floats, turn: int) -> Floats:
    """For each stop: itself, its neighbours, and points a step away. Those not allowed are NaN."""
    angles = turn * GOLDEN_ANGLE + np.arange(_AROUND) * 2 * np.pi / _AROUND
    moves = np.column_stack([np.cos(angles), np.sin(angles), np.zeros(_AROUND)])
    low, high = groups.ways.site.band
    if high > low:
        moves = np.vstack([moves, (0, 0, 1), (0, 0, -1)])
        moves[:_AROUND, 2] = (turn % 3 - 1) / 2
    table, nodes = groups.regions, np.arange(len(stops))[:, None]
    rows = table.rows.copy()
    rows[:, SIZE] -= np.minimum(_INSET * step, np.maximum(groups.depths, 0) / 2)[table.owners]
    moved = groups.ways.settled(stops + step[:, None] * moves[:, None])
    offsets = np.where(np.isnan(moved), stops, moved) - groups.positions
    for layer in offsets:
        pull_inside(rows, table.first, float(high > low), groups.inner, layer)
    neighbours = np.roll(stops, 1, axis=0), np.roll(stops, -1, axis=0)
    points = np.stack([*neighbours, *groups.ways.settled(groups.positions + offsets)], axis=1)
    points[~(excesses(table, nodes, points - groups.positions[:, None]) <= THINNEST)] = np.nan
    points[step == 0] = np.nan
    return np.concatenate([stops[:, None], points], axis=1)


def _best_of(groups: Groups, candidates: Floats) -> Floats:
    """Choose a candidate for each stop, so that the route costs least."""
    is_allowed = np.isfinite(candidates.sum(axis=2, keepdims=True))
    candidates = np.where(is_allowed, candidates, candidates[:, :1])
    offsets = candidates.swapaxes(0, 1) - groups.positions
    spent = np.column_stack([groups.transmission(each) for each in offsets])
    if len(groups.ends) or len(groups) == 1:
        ends = groups.ends if len(groups.ends) else candidates[[0, 0], 0]
        first, last = (np.broadcast_to(end, candidates[:1].shape) for end in ends)
    else:
        first = last = np.broadcast_to(candidates[0, 0], candidates[:1].shape)
        candidates[0], spent[0] = first[0], 0.0
    legs, halts = groups.ways.between_layers(np.vstack([first, candidates, last])), groups.halts
    costs = groups.energy_per_meter * legs + halts.power * halts.lost(legs)
    stop_cost = halts.power * halts.stop_time + _LEAST_STOP_COST * groups.energy_per_meter
    between_stops = slice(1, -1 if len(groups.ends) else None)
    costs[between_stops] += stop_cost * (legs[between_stops] > SAME_STOP)
    costs[:-1] += spent[:, None, :]
    chosen = np.zeros(len(costs) + 1, dtype=np.int64)
    _cheapest_path(costs, np.zeros((len(costs) + 1, costs.shape[1])), chosen)
    return np.asarray(candidates[np.arange(len(groups)), chosen[1:-1]])


@kernel
def _cheapest_path(costs: Floats, to_go: Floats, chosen: Indices) -> None:
    """Choose a node in each layer, given the costs from each node to those of the next layer."""
    for layer in range(len(costs) - 1, -1, -1):
        for node in range(costs.shape[1]):
            to_go[layer, node] = np.inf
            for ahead in range(costs.shape[1]):
                cost = costs[layer, node, ahead] + to_go[layer + 1, ahead]
                to_go[layer, node] = min(to_go[layer, node], cost)
    for layer in range(len(costs)):
        least = np.inf
        for ahead in range(costs.shape[1]):
            cost = costs[layer, chosen[layer], ahead] + to_go[layer + 1, ahead]
            if cost < least:
                least, chosen[layer + 1] = cost, ahead
