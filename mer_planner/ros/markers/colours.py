"""The colours that the markers and rviz's config share."""

import colorsys

Colour = tuple[float, float, float, float]

WHITE = (1.0, 1.0, 1.0, 1.0)
YELLOW = (1.0, 0.9, 0.1, 1.0)
GREEN = (0.15, 0.85, 0.3, 1.0)
RED = (1.0, 0.15, 0.15, 1.0)

# None is like the colours above, which give the state of a sensor.
_ROBOTS = (
    (1.0, 0.55, 0.1, 1.0),
    (0.85, 0.45, 0.9, 1.0),
    (0.2, 0.85, 0.8, 1.0),
    (0.75, 0.85, 0.3, 1.0),
    (1.0, 0.6, 0.65, 1.0),
    (0.7, 0.55, 0.4, 1.0),
)
# Steps of this share of the colour wheel never return to the same hue.
_GOLDEN_RATIO = 0.618034


def robot_colour(index: int) -> Colour:
    """Choose a colour for a robot by its place in the fleet."""
    if index < len(_ROBOTS):
        return _ROBOTS[index]
    return (*colorsys.hsv_to_rgb(index * _GOLDEN_RATIO % 1, 0.55, 1.0), 1.0)


def shaded(colour: Colour, shade: float) -> Colour:
    """Mix a colour with white, or for a shade below 0 with black."""
    red, green, blue = (part * (1 - abs(shade)) + max(shade, 0) for part in colour[:3])
    return (red, green, blue, colour[3])


def faded(colour: Colour, opacity: float) -> Colour:
    """Give a colour another opacity."""
    return (*colour[:3], opacity)
