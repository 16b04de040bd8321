"""A robot's mission in a few lines of text."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from mer_msgs.msg import MissionStatus

from mer_planner.mission import State
from mer_planner.ros.markers.colours import RED, WHITE, YELLOW, Colour, shaded
from mer_planner.ros.operator.commands import Answer

_STATES = {getattr(MissionStatus, state.name): state.name for state in State}
_ERROR = shaded(RED, 0.4)  # pure red is hard to read on a dark ground


class Paragraph(NamedTuple):
    """Text in one colour, not yet wrapped."""

    text: str
    colour: Colour = WHITE


def headline(status: MissionStatus | None, battery: float | None, *, connected: bool) -> str:
    """Name the state, and the battery if there is one."""
    state = _STATES.get(status.state, "UNKNOWN") if status and connected else "NOT CONNECTED"
    if battery is None:
        return state
    return f"{state}, battery {'unknown' if math.isnan(battery) else f'{battery:.0%}'}"


def details(status: MissionStatus | None, answer: Answer | None) -> Iterator[Paragraph]:
    """Give the rest, with the most urgent first, because the end may not fit."""
    missed = [each for each in status.outcomes if not each.collected] if status else []
    if status and status.sensor_count:
        collected = len(status.outcomes) - len(missed)
        yield Paragraph(f"{collected} of {status.sensor_count} collected, {len(missed)} missed")
    if answer:
        yield Paragraph(answer.text, _ERROR if answer.failed else WHITE)
    if status is None:
        return
    if status.state == MissionStatus.IDLE:
        yield Paragraph("Waiting for a route")
    if status.hold_reason:
        yield Paragraph(f"Stopped: {status.hold_reason}", YELLOW)
    if status.homing_reason:
        yield Paragraph(f"Going home: {status.homing_reason}", YELLOW)
    if status.trip_count > 1:
        trip = min(status.trip_index + 1, status.trip_count)
        yield Paragraph(f"Trip {trip} of {status.trip_count}")
    if status.next_sensors:
        yield Paragraph(f"Next: {', '.join(status.next_sensors)}")
    by_reason: dict[str, list[str]] = {}
    for outcome in reversed(missed):
        by_reason.setdefault(outcome.reason, []).append(outcome.sensor_id)
    for reason, names in by_reason.items():
        yield Paragraph(f"Missed ({reason}): {', '.join(names)}", _ERROR)
