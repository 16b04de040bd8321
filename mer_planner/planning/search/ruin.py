"""The ways in which a trial disturbs the tour.

Cutting strings of corners follows Christiaens and Vanden Berghe's slack induction by string
removals. It rearranges stops locally; reconnecting legs changes the tour's overall shape.
"""

import math

from mer_planner.planning.chance import Dice, below, uniform
from mer_planner.planning.jit import compiled, inlined
from mer_planner.planning.search.draft import (
    LOOK,
    NEXT,
    NONE,
    PREVIOUS,
    SEEN,
    TOUCHED,
    TOUCHED_COUNT,
    TRIAL,
    Draft,
    corner_near,
    crossing_cost,
    gap,
    is_corner,
    is_driven,
    is_removable,
    remove,
    reverse,
    stir,
    swap_successors,
    touch,
)
from mer_planner.planning.search.sites import FLOOR, Sites

_MOST_STRINGS, _LONGEST_STRING = 3, 10
_LONGEST_REVERSAL = 1000  # corners; it keeps a trial's time independent of the tour's length
_CLOSE_LOOKS = 6  # among a sensor's own neighbours, before wandering further
_MOST_LOOKS = 24

# The first and last corner of a reversed stretch, and whether the result is one ring.
Outcome = tuple[int, int, bool]


@inlined
def _neighbour(sites: Sites, dice: Dice, node: int) -> int:
    neighbour: int = sites.neighbours[node, below(dice, sites.neighbours.shape[1])]
    return neighbour


@compiled
def cut_strings(sites: Sites, draft: Draft, dice: Dice, sensor: int) -> None:
    """Remove a few strings of corners from the stretches of the tour that pass near `sensor`."""
    strings, longest = 1 + below(dice, _MOST_STRINGS), 1 + below(dice, _LONGEST_STRING)
    near = sensor
    for look in range(_MOST_LOOKS):
        corner = corner_near(draft, near)
        if draft.links[corner, TOUCHED] != draft.counts[TRIAL]:
            _cut_string(sites, draft, dice, corner, 1 + below(dice, longest))
            strings -= 1
            if strings == 0:
                break
        near = _neighbour(sites, dice, sensor if look < _CLOSE_LOOKS else near)


@compiled
def _cut_string(sites: Sites, draft: Draft, dice: Dice, corner: int, length: int) -> None:
    for _ in range(below(dice, length)):
        corner = draft.links[corner, PREVIOUS]
    for _ in range(length):
        following = draft.links[corner, NEXT]
        if is_removable(draft, corner):
            remove(draft, corner, sites.table[corner, FLOOR])
        corner = following


@compiled
def reconnect(sites: Sites, draft: Draft, dice: Dice, sensor: int) -> Outcome:
    """Cut two legs near `sensor` and join their ends in one of the two other ways.

    One way is a 2-opt move. The other splits off a loop, which is then spliced in elsewhere: that
    gives Or-opt moves and double bridges.
    """
    splits = uniform(dice) < 0.5
    a = _leg_near(draft, dice, sensor)
    c = _partner(sites, draft, dice, sensor, a, splits)
    first, last = _shorter_side(draft, a, c) if c != NONE else (NONE, NONE)
    if first == NONE:
        return NONE, NONE, False
    before, after = draft.links[first, PREVIOUS], draft.links[last, NEXT]
    reverses = not splits or uniform(dice) < 0.5
    if reverses:
        reverse(draft, first, last)
    is_whole = True
    if splits:
        tail = first if reverses else last
        swap_successors(draft, before, tail)
        is_whole = _splice(sites, draft, dice, tail, before)
    else:
        for corner in (before, first, last, after):
            touch(draft, corner)
            stir(draft, corner)
    # The corners at the new joints were chosen for the old legs.
    if is_whole and uniform(dice) < 0.5:
        for entry in range(draft.counts[TOUCHED_COUNT]):
            if is_corner(draft, draft.touched[entry]):
                _cut_string(sites, draft, dice, draft.touched[entry], below(dice, 3))
    return (first, last, is_whole) if reverses else (NONE, NONE, is_whole)


@inlined
def _leg_near(draft: Draft, dice: Dice, node: int) -> int:
    corner = corner_near(draft, node)
    leaves_from: int = draft.links[corner, PREVIOUS] if uniform(dice) < 0.5 else corner
    return leaves_from


@inlined
def _partner(sites: Sites, draft: Draft, dice: Dice, sensor: int, a: int, splits: bool) -> int:
    """Of a few legs nearby, choose the one that is cheapest to cut along with the leg from a."""
    best, least, near, b = NONE, math.inf, sensor, draft.links[a, NEXT]
    if not is_driven(draft, a):
        return best
    for look in range(_MOST_LOOKS):
        if look >= _CLOSE_LOOKS and best != NONE:
            break
        near = _neighbour(sites, dice, sensor if look < _CLOSE_LOOKS else near)
        c = _leg_near(draft, dice, near)
        d = draft.links[c, NEXT]
        # With under three corners on one side, cutting a string does the same.
        if c in (a, b, draft.links[b, NEXT]) or a in (d, draft.links[d, NEXT]):
            continue
        made = gap(draft, a, d if splits else c) + gap(draft, b, c if splits else d)
        if made - gap(draft, c, d) < least and is_driven(draft, c):
            best, least = c, made - gap(draft, c, d)
    return best


@inlined
def _shorter_side(draft: Draft, a: int, c: int) -> tuple[int, int]:
    """Cutting the legs that leave a and c gives two stretches. Return the one of fewer corners."""
    from_a, from_c = a, c
    for _ in range(_LONGEST_REVERSAL):
        from_a, from_c = draft.links[from_a, NEXT], draft.links[from_c, NEXT]
        if from_a == c:
            return draft.links[a, NEXT], c
        if from_c == a:
            return draft.links[c, NEXT], a
    return NONE, NONE


@compiled
def _splice(sites: Sites, draft: Draft, dice: Dice, inside: int, outside: int) -> bool:
    """Join the loop through `inside` to the rest, cheaply, but not where it was split off."""
    draft.counts[LOOK] += 1
    loop, corner, size = draft.waiting, inside, 0
    while draft.links[corner, SEEN] != draft.counts[LOOK]:
        draft.links[corner, SEEN], loop[size] = draft.counts[LOOK], corner
        corner, size = draft.links[corner, NEXT], size + 1
    least, best_a, best_c = math.inf, NONE, NONE
    for look in range(min(size, _MOST_LOOKS)):
        a = loop[look if size <= _MOST_LOOKS else below(dice, size)]
        for rank in range(sites.neighbours.shape[1] if is_driven(draft, a) else 0):
            c = draft.links[corner_near(draft, sites.neighbours[a, rank]), PREVIOUS]
            if draft.links[c, SEEN] == draft.counts[LOOK] or (a == inside and c == outside):
                continue
            cost = crossing_cost(draft, a, c)
            if cost < least and is_driven(draft, c):
                least, best_a, best_c = cost, a, c
    if best_a != NONE:
        swap_successors(draft, best_a, best_c)
    return best_a != NONE
