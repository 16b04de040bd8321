"""Nav2's `navigate_to_pose`, as its source and its runs show it to behave."""

from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.task import Future


class Nav2:
    """Leaves it to the test to end each goal, unless `error_code` or `drives` is set.

    Attributes:
        error_code: Gives the code with which a goal is aborted at once, or None.
        drives: Whether the other goals succeed at once.
    """

    def __init__(self, graph, bench):
        from nav2_msgs.action import NavigateToPose

        self.action, self.graph, self.bench = NavigateToPose, graph, bench
        self.goals, self.results, self.asked = [], {}, 0
        self.most_live = 0
        self.accepts = self.talks = self.cancels = True
        self.error_code, self.drives, self.distance_remaining = lambda point: None, False, 0.0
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
        self.most_live = max(self.most_live, len(self.live) + 1)
        for preempted in self.live:
            self.end(preempted, preempted.abort)
        self.goals.append(goal)
        result = self.results[id(goal)] = Future()
        return await result

    def _tick(self):
        for goal in self.live:
            if goal.is_cancel_requested and self.cancels:
                self.end(goal, goal.canceled)
            elif (code := self.error_code(target(goal))) is not None:
                self.end(goal, goal.abort, error_code=code)
            elif self.drives:
                self.arrive(goal)
            elif self.talks:
                feedback = self.action.Feedback(distance_remaining=self.distance_remaining)
                goal.publish_feedback(feedback)


def target(goal):
    position = goal.request.pose.pose.position
    return position.x, position.y
