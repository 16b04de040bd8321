"""Ruin and repair under simulated annealing."""

import math
from typing import Literal

from mer_planner.model.bounds import Indices
from mer_planner.model.jit import kernel
from mer_planner.planning.random import Rng, uniform
from mer_planner.planning.search.edits import remove, turn_round
from mer_planner.planning.search.repair import repair
from mer_planner.planning.search.ruin import cut_strings, reconnect
from mer_planner.planning.search.sensor_table import MIN_ENERGY, SensorTable
from mer_planner.planning.search.shared_repair import repair_shared
from mer_planner.planning.search.tour import (
    NONE,
    PLACES_PRICED,
    SAVED_COUNT,
    LinkedTour,
    begin,
    enqueue,
    is_removable,
    is_vertex,
    keep,
    undo,
)

SENSORS_PER_ITERATION, _PLACES_PER_ITERATION = 64, 2500
_RECONNECTING = 0.6  # share of the trials
_MIN_GAIN = 0.3  # of the temperature: smaller gains are not propagated from vertex to vertex

# Whether the tour shares stops. None is a type of its own, so only the repair in use is compiled.
Sharing = Literal[True] | None


@kernel
def anneal(
    table: SensorTable,
    tour: LinkedTour,
    rng: Rng,
    targets: Indices,
    temperature: float,
    simplifies: bool,
    sharing: Sharing,
) -> tuple[int, int]:
    """Make a trial near each of `targets`, and keep it if it passes the Metropolis test.

    A trial that `simplifies` moves no vertex. It only drops its target, if that does not bend the
    tour or, where stops are shared, if its sensors are cheaper to serve at others.

    It ends after as many iterations as there are targets. Returns the trials and the iterations.
    """
    trials = iterations = 0
    min_gain = math.inf if simplifies else _MIN_GAIN * temperature
    while iterations < len(targets):
        threshold, sensor = -temperature * math.log(1 - uniform(rng)), targets[trials]
        begin(tour)
        first, last, is_whole = NONE, NONE, True
        if simplifies:
            if sharing is None:
                enqueue(tour, sensor)
            elif is_vertex(tour, sensor) and is_removable(tour, sensor):
                remove(tour, sensor, table.values[sensor, MIN_ENERGY])
        elif uniform(rng) < _RECONNECTING:
            first, last, is_whole = reconnect(table, tour, rng, sensor)
        else:
            cut_strings(table, tour, rng, sensor)
        if sharing is None:
            is_better = is_whole and repair(table, tour, rng, threshold, min_gain)
        else:
            is_better = is_whole and repair_shared(table, tour, rng, threshold, min_gain)
        if is_better:
            keep(tour)
        else:
            undo(tour)
            if first != NONE:
                turn_round(tour, last, first)
        # A trial with many sensors or places counts as several, so that iterations measure time.
        iterations += 1 + tour.counts[SAVED_COUNT] // SENSORS_PER_ITERATION
        iterations += tour.counts[PLACES_PRICED] // _PLACES_PER_ITERATION
        trials += 1
    return trials, iterations
