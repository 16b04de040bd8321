"""Finding the launch argument that a user meant."""

import re
from collections.abc import Iterable

# In a shorter name, two changes often make another word: `rover` from `driver`.
_LONG_NAME = 8


def intended(name: str, known: Iterable[str]) -> str | None:
    """Return the known name that this one nearly is, if any."""
    for candidate in known:
        typed, right = _letters(name), _letters(candidate)
        if _within(typed, right, 2 if len(right) >= _LONG_NAME else 1):
            return candidate
    return None


def _letters(name: str) -> str:
    return re.sub("[-_]", "", name.lower())


def _within(one: str, other: str, edits: int) -> bool:
    """Whether so many letters added, dropped, changed or swapped make them the same."""
    while one and other and one[0] == other[0]:
        one, other = one[1:], other[1:]
    if one == other or not edits:
        return one == other
    rests = [(one[1:], other), (one, other[1:]), (one[1:], other[1:])]
    if one[:2] == other[:2][::-1]:
        rests.append((one[2:], other[2:]))
    return any(_within(*rest, edits - 1) for rest in rests)
