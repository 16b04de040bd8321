"""Checks on the numbers that users hand to the model."""

import math
from collections.abc import Iterable
from numbers import Real

from mer_planner.model.errors import InputError

Point = tuple[float, float, float]

# Far beyond any field, and small enough that sixth powers of distances stay finite.
LARGEST_LENGTH = 1e12


def number(name: str, value: object, minimum: float = -math.inf) -> float:
    """Return `value` as a float, if it is a finite number of at least `minimum`."""
    if type(value) is not float and (isinstance(value, bool) or not isinstance(value, Real)):
        raise InputError(f"{name} must be a number, not {value!r}")
    try:
        result = float(value)
    except OverflowError:
        result = math.inf
    if not math.isfinite(result):
        raise InputError(f"{name} must be a finite number, not {result}")
    if result < minimum:
        raise InputError(f"{name} must be at least {minimum:g}, not {result:g}")
    return result


def positive(name: str, value: object) -> float:
    """Return `value` as a float, if it is a finite number above zero."""
    result = number(name, value)
    if result <= 0:
        raise InputError(f"{name} must be greater than 0, not {result:g}")
    return result


def metres(name: str, value: object, minimum: float = -math.inf) -> float:
    """Return a length or a coordinate as a float."""
    result = number(name, value, minimum)
    if abs(result) > LARGEST_LENGTH:
        raise InputError(f"{name} is {result:g} m, beyond the limit of {LARGEST_LENGTH:g} m")
    return result


def vector(name: str, value: object) -> tuple[float, ...]:
    """Return two or three coordinates as a tuple of floats."""
    if isinstance(value, Iterable) and not isinstance(value, str):
        coordinates = tuple(metres(name, coordinate) for coordinate in value)
        if len(coordinates) in (2, 3):
            return coordinates
    raise InputError(f"{name} must be [x, y] or [x, y, z], not {value!r}")


def in_3d(coordinates: tuple[float, ...]) -> Point:
    """Fill in a missing z with 0."""
    return (coordinates[0], coordinates[1], coordinates[2] if len(coordinates) > 2 else 0.0)


def store(instance: object, **fields: object) -> None:
    """Put checked values into a frozen dataclass while it is being built."""
    for name, value in fields.items():
        object.__setattr__(instance, name, value)
