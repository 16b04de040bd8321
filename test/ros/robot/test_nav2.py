import math
import signal
from types import SimpleNamespace

import pytest
from action_msgs.msg import GoalStatus
from mer_msgs.msg import MissionStatus
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future

from mer_planner.ros.geometry import xyz, yaw_from_ros


class Nav2:
    """Serves `navigate_to_pose`, and leaves it to the test to end each goal."""

    def __init__(self, graph, bench):
        from nav2_msgs.action import NavigateToPose

        self.action, self.graph, self.bench = NavigateToPose, graph, bench
        self.goals, self.results, self.asked = [], {}, 0
        self.most_live = 0
        self.accepts = self.talks = self.cancels = True
        self.gate = None  # a future that holds back the answer to a goal
        graph.node.create_timer(0.05, self._tick)
        self.start()

    def start(self):
        self.server = ActionServer(
            self.graph.node,
            self.action,
            "navigate_to_pose",
            self._execute,
            goal_callback=self._decide,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
            callback_group=ReentrantCallbackGroup(),
        )

    def die(self):
        self.results.clear()
        self.server.destroy()

    @property
    def live(self):
        return [goal for goal in self.goals if id(goal) in self.results]

    def goal(self, number):
        self.graph.until(lambda: len(self.goals) >= number)
        return self.goals[number - 1]

    def arrive(self, goal):
        self.bench.odometry.pose.pose = goal.request.pose.pose
        self.end(goal, goal.succeed)

    def end(self, goal, how, **result):
        how()
        self.results.pop(id(goal)).set_result(self.action.Result(**result))

    async def _decide(self, request):
        self.asked += 1
        if self.gate is not None:
            await self.gate
        return GoalResponse.ACCEPT if self.accepts else GoalResponse.REJECT

    async def _execute(self, goal):
        self.goals.append(goal)
        result = self.results[id(goal)] = Future()
        self.most_live = max(self.most_live, len(self.live))
        return await result

    def _tick(self):
        for goal in self.live:
            if goal.is_cancel_requested and self.cancels:
                self.end(goal, goal.canceled)
            elif self.talks:
                goal.publish_feedback(self.action.Feedback())


@pytest.fixture
def nav2(stand_ins, graph, bench):
    nav2 = Nav2(graph, bench)
    yield nav2
    # A follower waits at exit for its cancellation to be confirmed, so the server must spin on.
    for process in graph.processes:
        process.terminate()
    graph.until(lambda: all(process.poll() is not None for process in graph.processes))


def test_each_stop_is_one_goal_and_each_failure_has_its_reason(graph, bench, nav2):
    points = (0.1, 0), (0, 2), (-2, 2), (5, 5), (7, 7)
    bench.follow(*points, driver="nav2", alternative_stops=0, nav2_timeout=60)
    for number, heading in [(1, math.pi / 2), (2, math.pi)]:
        target = nav2.goal(number).request.pose
        assert (target.header.frame_id, xyz(target.pose.position)) == ("map", (*points[number], 0))
        turn = target.pose.orientation
        assert (yaw_from_ros(turn), math.hypot(turn.z, turn.w)) == pytest.approx((heading, 1))
        nav2.arrive(nav2.goal(number))
    goal = nav2.goal(3)
    nav2.accepts = False
    nav2.end(goal, goal.abort, error_code=208, error_msg="no path")
    bench.until_held("it rejects goals")
    nav2.accepts = True
    nav2.arrive(nav2.goal(4))
    graph.until(lambda: len(bench.status.outcomes) == 5)
    outcomes = bench.status.outcomes
    assert [outcome.collected for outcome in outcomes] == [True, True, True, False, True]
    assert "Nav2 gave up: no path (error 208)" in outcomes[3].reason
    assert (len(nav2.goals), graph.node.count_publishers("cmd_vel")) == (4, 0)


def test_a_pause_cancels_the_goal_even_before_it_is_accepted(graph, bench, nav2):
    nav2.gate = Future()
    bench.follow((3, 0), driver="nav2", nav2_timeout=60)
    graph.until(lambda: nav2.asked)
    assert graph.call("pause").success
    assert graph.call("resume").success
    nav2.cancels = False
    nav2.gate.set_result(None)
    first = nav2.goal(1)
    graph.until(lambda: first.is_cancel_requested)
    graph.spin(0.7)
    assert nav2.asked == 1

    nav2.cancels = True
    second = nav2.goal(2)
    assert graph.call("pause").success
    graph.until(lambda: second.status == GoalStatus.STATUS_CANCELED)
    assert (nav2.asked, nav2.most_live) == (2, 1)


@pytest.mark.parametrize(("signum", "accepted"), [(signal.SIGINT, True), (signal.SIGTERM, False)])
def test_the_goal_is_canceled_at_exit(graph, bench, nav2, signum, accepted):
    nav2.gate = None if accepted else Future()
    follower = bench.follow((3, 0), driver="nav2", nav2_timeout=60)
    graph.until(lambda: nav2.goals if accepted else nav2.asked)
    follower.send_signal(signum)
    if not accepted:
        graph.spin(0.4)
        nav2.gate.set_result(None)
    graph.until(lambda: follower.poll() is not None)
    graph.until(lambda: nav2.goal(1).status == GoalStatus.STATUS_CANCELED)
    assert (follower.returncode, nav2.asked) == (0, 1)


def test_the_next_follower_cancels_a_killed_ones_goal_and_nobody_elses(graph, bench, nav2):
    follower = bench.follow((3, 0), driver="nav2", nav2_timeout=60)
    orphan = nav2.goal(1)
    follower.kill()
    graph.send(nav2.action, "navigate_to_pose")
    foreign = nav2.goal(2)
    bench.follow((3, 0), driver="nav2", autostart=False)
    graph.until(lambda: orphan.status == GoalStatus.STATUS_CANCELED)
    graph.spin(0.3)
    assert foreign.status == GoalStatus.STATUS_EXECUTING


def test_a_server_that_dies_holds_the_mission_until_the_next_one_is_there(graph, bench, nav2):
    bench.follow((3, 0), driver="nav2", nav2_timeout=60)
    nav2.goal(1)
    graph.spin(0.5)  # a goal that was never accepted is waited for until the time-out
    nav2.die()
    bench.until_held(f"nobody serves {graph.namespace}/navigate_to_pose")
    nav2.start()
    nav2.arrive(nav2.goal(2))
    graph.until(lambda: bench.status.state == MissionStatus.SUCCEEDED)
    assert nav2.asked == 2


def test_a_server_that_hangs_costs_one_stop_and_gets_no_second_goal(graph, bench, nav2):
    nav2.talks = nav2.cancels = False
    bench.follow((3, 0), (6, 0), driver="nav2", nav2_timeout=1, alternative_stops=0)
    bench.until_held("waiting for Nav2 to confirm a cancellation")
    assert "Nav2 was silent for 1 s" in bench.status.outcomes[0].reason
    assert nav2.asked == 1
    nav2.talks = nav2.cancels = True
    assert nav2.goal(2).request.pose.pose.position.x == 6


def test_humbles_empty_result_is_judged_by_its_status(stand_ins):
    from mer_planner.ros.robot.nav2 import _arrival

    def judged(status):
        return _arrival(SimpleNamespace(status=status, result=SimpleNamespace(result=None)))

    assert judged(GoalStatus.STATUS_SUCCEEDED) == (True, "")
    assert judged(GoalStatus.STATUS_ABORTED) == (False, "Nav2 gave up")


@pytest.mark.parametrize(
    ("vehicle", "cause"), [("rover", "driver nav2 needs nav2_msgs"), ("drone", "cannot fly")]
)
def test_what_nav2_cannot_do_ends_the_node_with_its_cause(graph, uninstalled, vehicle, cause):
    assert graph.start("follower_node", driver="nav2", vehicle=vehicle).wait(timeout=60) == 2
    assert cause in graph.log
