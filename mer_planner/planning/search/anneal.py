"""Ruin and repair under simulated annealing."""

import math

from mer_planner.model.bounds import Indices
from mer_planner.planning.chance import Dice, uniform
from mer_planner.planning.jit import inlined, kernel
from mer_planner.planning.search.draft import (
    NONE,
    SAVED_COUNT,
    Draft,
    begin,
    keep,
    reverse,
    stir,
    take_back,
)
from mer_planner.planning.search.ledger import (
    KEPT_SURCHARGE,
    PENALTY,
    SQUEEZE,
    SURCHARGE,
    Ledger,
    audit,
    has_trips,
)
from mer_planner.planning.search.repair import repair
from mer_planner.planning.search.ruin import cut_strings, reconnect
from mer_planner.planning.search.sites import Sites

SENSORS_PER_ITERATION, SURVEYED_PER_ITERATION = 64, 500
_RECONNECTING = 0.6  # share of the trials
_GRAIN = 0.1  # of the temperature: smaller gains are not worth chasing from corner to corner


@kernel
def anneal(
    sites: Sites, draft: Draft, ledger: Ledger, dice: Dice, seeds: Indices, temperature: float
) -> tuple[int, int]:
    """Make a trial near each of `seeds`, and keep it if it is better or, by chance, not much worse.

    It ends after as many iterations as there are seeds. Returns the trials and the iterations.
    """
    trials, iterations, state = 0, 0, ledger.state
    audit(ledger, draft)
    while iterations < len(seeds):
        if has_trips(ledger):
            state[SQUEEZE] = state[PENALTY] * max(2 * uniform(dice) - 1, 0.0) ** 2
        allowance = -temperature * math.log(1 - uniform(dice))
        begin(draft)
        first, last, is_whole = NONE, NONE, True
        if uniform(dice) < _RECONNECTING:
            first, last, is_whole = reconnect(sites, draft, dice, seeds[trials])
        else:
            cut_strings(sites, draft, dice, seeds[trials])
        if is_whole and repair(sites, draft, ledger, dice, allowance, _GRAIN * temperature):
            keep(draft)
            state[KEPT_SURCHARGE] = state[SURCHARGE]
        else:
            take_back(draft)
            if first != NONE:
                reverse(draft, last, first)
        trials, iterations = trials + 1, iterations + _iterations(draft)
        iterations += len(ledger.trip_of) // SURVEYED_PER_ITERATION
    audit(ledger, draft)
    return trials, iterations


@kernel
def straighten(
    sites: Sites, draft: Draft, ledger: Ledger, dice: Dice, sensors: Indices, allowance: float
) -> int:
    """Turn corners that do not bend the tour into riders, and move none.

    Like `anneal`, it may end before the last of `sensors`. Returns how many it has tried.
    """
    trials, iterations = 0, 0
    while iterations < len(sensors):
        begin(draft)
        stir(draft, sensors[trials])
        if repair(sites, draft, ledger, dice, allowance, math.inf):
            keep(draft)
        else:
            take_back(draft)
        trials, iterations = trials + 1, iterations + _iterations(draft)
    return trials


@inlined
def _iterations(draft: Draft) -> int:
    """Count a trial that involved many sensors as several, so that iterations measure time."""
    return 1 + int(draft.counts[SAVED_COUNT]) // SENSORS_PER_ITERATION
