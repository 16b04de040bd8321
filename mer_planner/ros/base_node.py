"""What all nodes share: checked parameters, wall timers, and a quiet, orderly exit."""

import signal
import sys
import time
from collections.abc import Callable, Collection
from typing import Any, TypeVar

import rclpy
from rcl_interfaces.msg import ParameterDescriptor
from rclpy.clock import Clock, ClockType
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from rclpy.timer import Timer

from mer_planner.model import InputError
from mer_planner.model.values import number

T = TypeVar("T")
Check = Callable[[str, Any], T]

_EXIT_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


class BaseNode(Node):
    """A node of this package."""

    def parameter(self, name: str, default: object, check: Check[T], description: str) -> T:
        """Declare a read-only parameter, and return its checked value."""
        # Dynamic typing lets YAML say 1 for 1.0; `check` is stricter than a type anyway.
        descriptor = ParameterDescriptor(
            description=description, read_only=True, dynamic_typing=True
        )
        return check(name, self.declare_parameter(name, default, descriptor).value)

    def seconds(self) -> float:
        """Read the node's clock, which may be simulated."""
        return float(self.get_clock().now().nanoseconds / 1e9)

    def wall_timer(self, period: float, callback: Callable[[], None]) -> Timer:
        """Make a timer that fires even when simulated time stands still."""
        return self.create_timer(period, callback, clock=Clock(clock_type=ClockType.STEADY_TIME))

    def fleet_namespace(self) -> str:
        """Declare `in_fleet`, and return the prefix of the names that a fleet shares."""
        description = "The planner and the sensor topics are one namespace up."
        if not self.parameter("in_fleet", False, flag, description):
            return ""
        if (namespace := self.get_namespace()) == "/":
            raise InputError("in_fleet needs a namespace that ends in the robot's name")
        return f"{namespace.rpartition('/')[0]}/"

    def close(self) -> None:
        """Wind up, while it is still possible to publish."""


def run(make_node: Callable[[], BaseNode]) -> None:
    """Spin a node until a signal ends it. Bad parameters or input exit with status 2."""
    # rclpy's own handlers would shut the context down before a last message could be sent.
    signals: list[int] = []
    for signum in _EXIT_SIGNALS:
        signal.signal(signum, lambda received, _: signals.append(received))
    rclpy.init(signal_handler_options=SignalHandlerOptions.NO)
    try:
        node = make_node()
    except InputError as error:
        rclpy.logging.get_logger("mer_planner").fatal(str(error))
        rclpy.shutdown()
        sys.exit(2)
    executor = SingleThreadedExecutor()
    executor.add_node(node)
    try:
        while not signals:
            executor.spin_once(timeout_sec=0.1)
    finally:
        # launch repeats a Ctrl-C, and Python drops its handlers while it exits.
        for signum in _EXIT_SIGNALS:
            signal.signal(signum, signal.SIG_IGN)
        node.close()
        # Last results and cancellations need a few more turns to get out.
        deadline = time.monotonic() + 0.1
        while time.monotonic() < deadline:
            executor.spin_once(timeout_sec=0.02)
        executor.shutdown()  # left to the garbage collector, it now and then prints a traceback
        node.destroy_node()
        rclpy.shutdown()


def unchecked(_name: str, value: Any) -> Any:
    """Leave the check to the model."""
    return value


def flag(name: str, value: object) -> bool:
    """Check for true or false."""
    if not isinstance(value, bool):
        raise InputError(f"{name} must be true or false, not {value!r}")
    return value


def text(name: str, value: object) -> str:
    """Check for a string with something in it."""
    if not isinstance(value, str) or not value:
        raise InputError(f"{name} must be set to some text, not {value!r}")
    return value


def not_negative(name: str, value: object) -> float:
    """Check for a finite number of at least 0."""
    return number(name, value, 0)


def share(name: str, value: object) -> float:
    """Check for a number from 0 to 1."""
    result = not_negative(name, value)
    if result > 1:
        raise InputError(f"{name} must be between 0 and 1, not {result:g}")
    return result


def whole_number(minimum: int) -> Check[int]:
    """Make a check for an integer of at least `minimum`."""

    def check(name: str, value: object) -> int:
        if not isinstance(value, int):
            raise InputError(f"{name} must be a whole number, not {value!r}")
        number(name, value, minimum)
        return value

    return check


def one_of(choices: Collection[T]) -> Check[T]:
    """Make a check for one of a few values."""

    def check(name: str, value: T) -> T:
        if value not in tuple(choices):
            raise InputError(f"{name} must be one of {', '.join(map(str, choices))}, not {value!r}")
        return value

    return check


def optional(check: Check[T]) -> Check[T | None]:
    """Let a parameter stay unset."""
    return lambda name, value: None if value is None else check(name, value)
