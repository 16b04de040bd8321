"""What it means when Nav2 aborts a goal."""

from mer_planner.mission import Arrival, Fault

# The codes of FollowPath (100), ComputePathToPose (200) and, from Kilted, NavigateToPose (9000).
_ERRORS = {
    1: ("one of its servers rejects goals", Fault.ROBOT),
    2: ("one of its servers does not answer", Fault.ROBOT),
    101: ("its controller is not available", Fault.ROBOT),
    102: ("its controller has no transform for the robot", Fault.ROBOT),
    103: ("its controller cannot follow the path", Fault.NO_PATH),
    104: ("its controller has found no safe command for too long", Fault.NO_PROGRESS),
    105: ("the robot makes no progress", Fault.NO_PROGRESS),
    106: ("its controller finds no safe command", Fault.NO_PROGRESS),
    107: ("its controller has timed out", Fault.ROBOT),
    108: ("its controller does not answer", Fault.ROBOT),
    201: ("its planner is not available", Fault.ROBOT),
    202: ("its planner has no transform for the robot", Fault.ROBOT),
    203: ("the robot is outside the map", Fault.ROBOT),
    204: ("the goal is outside the map", Fault.GOAL),
    205: ("the robot's own cell is occupied", Fault.ROBOT),
    206: ("the goal is occupied", Fault.GOAL),
    207: ("its planner has timed out", Fault.NO_PATH),
    208: ("there is no path to the goal", Fault.NO_PATH),
    9001: ("it cannot load its behaviour tree", Fault.ROBOT),
    9002: ("it has no transform for the robot or the goal", Fault.ROBOT),
    9003: ("one of its servers has timed out", Fault.ROBOT),
}
# Seconds. Nav2 gives up a goal that it really tries only after its recoveries, which take longer.
_AT_ONCE = 3.0


def explain(result: object, seconds: float, *, is_repeat: bool) -> Arrival:
    """Judge the result of a goal that was aborted after `seconds`.

    `is_repeat` says that the abort before was for the same point.
    """
    # Humble's result has no fields.
    code, message = getattr(result, "error_code", 0), getattr(result, "error_msg", "")
    if code in _ERRORS:
        cause, fault = _ERRORS[code]
    elif seconds < _AT_ONCE:
        cause, fault = "it did not even try, so one of its servers may be down", Fault.ROBOT
    else:
        # A server that dies in mid-leg looks the same, until the goal is sent again.
        cause, fault = "it names no cause", Fault.NO_PATH if is_repeat else Fault.ROBOT
    details = ": ".join(filter(None, (f"error {code}" if code else "", message)))
    return Arrival(False, f"Nav2 gave up: {cause}" + (f" ({details})" if details else ""), fault)
