"""A simulated robot and the radios of its sensors."""

import time

from geometry_msgs.msg import Twist
from mer_msgs.action import CollectData
from nav_msgs.msg import Odometry
from rclpy.action import ActionServer
from rclpy.time import Time
from rosgraph_msgs.msg import Clock

from mer_planner.model import InputError
from mer_planner.model.values import in_3d, positive, vector
from mer_planner.ros.base_node import BaseNode, one_of, run, text
from mer_planner.ros.geometry import point_to_ros, vector_to_ros, xyz, yaw_to_ros
from mer_planner.ros.goals import Goal, serve
from mer_planner.ros.topics import NetworkListener
from mer_planner.simulation import Body, Pacer, Transfer

# Simulated seconds in a step.
_STEP = 0.1


class SimulatorNode(BaseNode):
    """Takes `cmd_vel` and the two sensor topics; gives `odom` and the clock.

    It serves `collect_data` from the moment it knows the network.
    """

    def __init__(self) -> None:
        super().__init__("simulator_node")
        vehicle = self.parameter(
            "vehicle", "rover", one_of(("rover", "drone")), "rover turns and rolls; drone flies."
        )
        start = self.parameter("start", [0.0, 0.0], vector, "Where the robot stands at first.")
        self._frame = self.parameter("frame", "map", text, "The frame of its odometry.")
        time_scale = self.parameter(
            "time_scale", 1.0, positive, "The most simulated seconds in a real one."
        )
        self._body = Body(in_3d(start), flies=vehicle == "drone")
        self._pacer = Pacer(_STEP, time_scale)
        self._steps = 0
        self._transfers: dict[Goal, Transfer] = {}
        self._radio: ActionServer | None = None

        self._time = self.create_publisher(Clock, "/clock", 1)
        self._odometry = self.create_publisher(Odometry, "odom", 100)
        self.create_subscription(Twist, "cmd_vel", self._on_command, 1)
        self._listener = NetworkListener(self, self._on_network)
        self._timer = self.wall_timer(_STEP, self._step_when_due)

    def _on_network(self) -> None:
        # A follower that waits for this server then cannot ask before the sensors are known.
        if self._radio is None and not self._listener.network.missing:
            self._radio = serve(self, CollectData, "collect_data", self._on_goal)

    def _on_goal(self, goal: Goal) -> None:
        network = self._listener.network
        try:
            if network.frame != self._frame:
                raise InputError(
                    f"the sensors are in frame {network.frame!r}, the robot in {self._frame!r}"
                )
            self._transfers[goal] = Transfer(network.sensor(goal.request.sensor_id))
        except InputError as error:
            goal.finish(CollectData.Result(error_msg=str(error)))

    def _on_command(self, twist: Twist) -> None:
        self._body.command(xyz(twist.linear), twist.angular.z)
        self._pacer.commanded(time.monotonic())
        self._step_when_due()

    def _step_when_due(self) -> None:
        now = time.monotonic()
        if now >= self._pacer.next_step:
            if self._pacer.command_expired(now):
                self._body.command()
            self._pacer.stepped(now)
            self._step()
        self._timer.timer_period_ns = int((self._pacer.next_step - now) * 1e9) + 1
        self._timer.reset()

    def _step(self) -> None:
        self._steps += 1
        self._body.advance(_STEP)
        for goal, transfer in list(self._transfers.items()):
            transfer.advance(self._body, _STEP)
            if transfer.done or goal.cancel_requested:
                del self._transfers[goal]
                failure = transfer.failure if transfer.done else "canceled"
                goal.finish(CollectData.Result(error_msg=failure))
        self._publish()

    def _publish(self) -> None:
        odometry = Odometry(child_frame_id="base_link")
        odometry.header.stamp = Time(nanoseconds=self._steps * round(_STEP * 1e9)).to_msg()
        odometry.header.frame_id = self._frame
        odometry.pose.pose.position = point_to_ros(self._body.position)
        odometry.pose.pose.orientation = yaw_to_ros(self._body.yaw)
        odometry.twist.twist.linear = vector_to_ros(self._body.velocity)
        odometry.twist.twist.angular.z = self._body.turn_rate
        self._time.publish(Clock(clock=odometry.header.stamp))
        self._odometry.publish(odometry)


def main() -> None:
    """Run the node."""
    run(SimulatorNode)


if __name__ == "__main__":
    main()
