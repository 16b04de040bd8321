"""The follower: a route in, a robot driven and its sensors collected."""

from collections.abc import Callable
from functools import partial
from typing import Any

from mer_msgs.action import FollowRoute
from mer_msgs.msg import MissionStatus
from std_srvs.srv import Trigger

from mer_planner.mission import (
    Itinerary,
    Mission,
    MissionSettings,
    Pose,
    State,
)
from mer_planner.model import InputError
from mer_planner.model.values import positive
from mer_planner.ros.base_node import BaseNode, Check, flag, not_negative, run, whole_number
from mer_planner.ros.collector import ActionCollector
from mer_planner.ros.goals import Goal, serve
from mer_planner.ros.network import listed
from mer_planner.ros.robot import PoseSource, make_drive
from mer_planner.ros.route_messages import route_from_ros, status_to_ros
from mer_planner.ros.route_source import RouteSource
from mer_planner.ros.topics import LATCHED


class FollowerNode(BaseNode):
    """Takes `route` or `path`, and `odom`; gives `cmd_vel` and `mission_status`.

    It serves `follow_route`, `start`, `pause`, `resume` and `cancel`, and calls `collect_data`.
    """

    def __init__(self) -> None:
        super().__init__("follower_node")
        self._drive = make_drive(self)
        self._collector = ActionCollector(self)
        self._mission = Mission(self._drive.driver, self._collector, self._declare_settings())
        self._needs_radio = self.parameter(
            "require_collect_data", False, flag, "Do not move before a radio driver is there."
        )
        self._goal: Goal | None = None
        self._closed = False
        self._summary: object = None

        self._status = self.create_publisher(MissionStatus, "mission_status", LATCHED)
        self._odometry = PoseSource(self, self._on_pose)
        self._routes = RouteSource(self, self._on_itinerary)
        serve(self, FollowRoute, "follow_route", self._on_goal)
        mission = self._mission
        for command in (mission.start, mission.pause, mission.resume, mission.cancel):
            self.create_service(Trigger, command.__name__, partial(self._on_command, command))
        self.wall_timer(0.05, self._watch)

    def close(self) -> None:
        """Stop the robot for good."""
        if self._mission.under_way:
            self._mission.cancel()
        self._act()
        self._closed = True
        self._drive.close()

    def _declare_settings(self) -> MissionSettings:
        declared: list[tuple[str, Check[Any], str]] = [
            ("autostart", flag, "Drive a new route without waiting for a start."),
            ("tolerance", not_negative, "Metres that it may stand off a stop. 0: the margin."),
            ("still_speed", positive, "Metres per second below which the robot stands still."),
            ("collect_timeout", positive, "Seconds beyond the dwell to wait for the radio."),
            ("collect_attempts", whole_number(1), "Tries before a sensor is missed."),
        ]
        return MissionSettings(
            **{
                name: self.parameter(name, getattr(MissionSettings, name), check, description)
                for name, check, description in declared
            }
        )

    def _on_pose(self, pose: Pose) -> None:
        now = self.get_clock().now().nanoseconds / 1e9
        if now == 0:
            self._mission.hold("use_sim_time is on, but nothing has come on /clock")
        elif self._needs_radio and not self._collector.exists:
            self._mission.hold("waiting for a collect_data server")
        else:
            self._mission.update(now, pose)
        self._act()

    def _watch(self) -> None:
        """Do what must happen even when no pose comes."""
        self._routes.poll()
        self._collector.look_for_server()
        if self._goal is not None and self._goal.cancel_requested and self._mission.under_way:
            self._mission.cancel()
        if fault := self._odometry.fault:
            self._mission.hold(fault)
        # A simulator takes each command as the answer to a pose, so none is sent twice.
        if fault or not self._mission.running:
            self._act()

    def _on_itinerary(self, itinerary: Itinerary) -> None:
        if self._goal is not None:
            self.get_logger().warning("Ignored a new route: a follow_route goal is under way")
            return
        self._load(itinerary)
        self._act()

    def _load(self, itinerary: Itinerary) -> None:
        self._mission.load(itinerary)
        self._odometry.frame = itinerary.frame
        self.get_logger().info(
            f"New route: {len(itinerary.stops)} points, {len(itinerary.sensors)} sensors"
        )
        if itinerary.sensors and self._mission.tolerance > itinerary.margin:
            self.get_logger().warning(
                f"The tolerance of {self._mission.tolerance:g} m exceeds the route's margin of"
                f" {itinerary.margin:g} m, so sensors may be missed: plan with more robot.margin"
            )

    def _on_command(
        self, command: Callable[[], None], _: Trigger.Request, response: Trigger.Response
    ) -> Trigger.Response:
        try:
            command()
        except InputError as error:
            response.message = str(error)
        else:
            response.success = True
            self._act()
        return response

    def _on_goal(self, goal: Goal) -> None:
        try:
            if self._mission.under_way:
                raise InputError("a mission is under way: cancel it first")
            if goal.request.route.tours:
                self._load(Itinerary.of(route_from_ros(goal.request.route)))
            if not self._mission.under_way:
                self._mission.start()
        except InputError as error:
            goal.finish(self._result(FollowRoute.Result.REFUSED, str(error)))
        else:
            self._goal = goal
            self._act()

    def _act(self) -> None:
        """Pass on what the mission has decided."""
        if self._closed:
            return
        mission = self._mission
        self._drive.act(mission.running)
        progress = (mission.stop_index, len(mission.outcomes))
        summary = (mission.state, mission.hold_reason, mission.itinerary, progress)
        if summary != self._summary:
            self._summary = summary
            self._report()
        if self._goal is not None and not mission.under_way:
            self._goal.finish(self._result(*self._verdict()))
            self._goal = None

    def _report(self) -> None:
        mission = self._mission
        status = status_to_ros(mission, self.get_clock().now().to_msg())
        self._status.publish(status)
        if self._goal is not None:
            self._goal.report(FollowRoute.Feedback(status=status))
        if mission.hold_reason:
            self.get_logger().warning(f"Standing still: {mission.hold_reason}")
        elif mission.state is State.PARTIAL:
            self.get_logger().warning(f"Mission partial: {self._verdict()[1]}")
        elif mission.state is State.READY:
            self.get_logger().info("Ready: call start, or send a follow_route goal")
        elif not mission.running and mission.itinerary:
            self.get_logger().info(f"Mission {mission.state.name.lower()}")

    def _verdict(self) -> tuple[int, str]:
        if self._mission.state is State.CANCELED:
            return FollowRoute.Result.CANCELED, "canceled"
        outcomes = self._mission.outcomes.values()
        if missed := [outcome.sensor_id for outcome in outcomes if not outcome.collected]:
            return FollowRoute.Result.MISSED_SENSORS, f"missed {listed(missed)}"
        return FollowRoute.Result.NONE, ""

    def _result(self, code: int, reason: str) -> FollowRoute.Result:
        status = status_to_ros(self._mission, self.get_clock().now().to_msg())
        return FollowRoute.Result(error_code=code, error_msg=reason, status=status)


def main() -> None:
    """Run the node."""
    run(FollowerNode)


if __name__ == "__main__":
    main()
