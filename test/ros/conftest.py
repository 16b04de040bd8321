"""Real nodes as processes, over real DDS, each test in a namespace of its own."""

import itertools
import time
from pathlib import Path

import pytest
import rclpy
from rcl_interfaces.srv import ListParameters
from rclpy.action import ActionClient
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions
from std_srvs.srv import Trigger

from mer_planner.ros.demo.sandbox import NodeProcess, isolate
from mer_planner.ros.topics import LATCHED

from .stand_in_fixtures import stand_in_prefix, stand_ins, uninstalled  # noqa: F401 - fixtures

PATIENCE = 120  # only a failing test waits this long


class Graph:
    """The test's own node, and the nodes that it has started."""

    def __init__(self, namespace, folder):
        self.namespace = namespace
        self.node = rclpy.create_node("test", namespace=namespace)
        self.executor = SingleThreadedExecutor()
        self.executor.add_node(self.node)
        self.processes = []
        self._log = folder / "nodes.log"
        self._log.touch()

    @property
    def log(self):
        return self._log.read_text()

    def start(self, name, *files, member=None, **parameters):
        namespace = f"{self.namespace}/{member}" if member else self.namespace
        if member:
            parameters["in_fleet"] = True
        if name == "follower_node":  # never in the user's own ROS_HOME
            parameters.setdefault("journal", "off")
        with self._log.open("ab") as log:
            process = NodeProcess(name, namespace, parameters, log, files)
        self.processes.append(process)
        return process

    def until(self, condition):
        deadline = time.monotonic() + PATIENCE
        while not (value := condition()):
            assert time.monotonic() < deadline, self.log
            self.executor.spin_once(timeout_sec=0.02)
        return value

    def until_logged(self, text):
        self.until(lambda: text in self.log)

    def spin(self, seconds):
        end = time.monotonic() + seconds
        self.until(lambda: time.monotonic() > end)

    def record(self, kind, topic, qos=LATCHED):
        messages = []
        self.node.create_subscription(kind, topic, messages.append, qos)
        return messages

    def publisher(self, kind, topic, qos=LATCHED):
        """Make a publisher, and wait until a node listens."""
        publisher = self.node.create_publisher(kind, topic, qos)
        self.until(publisher.get_subscription_count)
        if qos is not LATCHED:
            self.spin(0.5)  # the far end may match a moment later, and this one keeps no history
        return publisher

    def wait(self, future):
        self.until(future.done)
        return future.result()

    def call(self, service, kind=Trigger, **request):
        client = self.node.create_client(kind, service)
        self.until(client.service_is_ready)
        self._until_known()
        return self.wait(client.call_async(kind.Request(**request)))

    def send(self, action, name, feedback=None, **goal):
        client = ActionClient(self.node, action, name)
        self.until(client.server_is_ready)
        self._until_known()
        return self.wait(client.send_goal_async(action.Goal(**goal), feedback))

    def _until_known(self):
        """A server drops its answer to a client that it has yet to discover.

        Discovery keeps its order, so once a later client is answered, the earlier ones are known.
        """
        for process in self.processes:
            service = f"{process.namespace}/{process.name}/list_parameters"
            probe = self.node.create_client(ListParameters, service)
            asked, deadline = [], time.monotonic() + PATIENCE
            while process.poll() is None and not any(future.done() for future in asked):
                assert time.monotonic() < deadline, self.log
                asked.append(probe.call_async(ListParameters.Request()))
                self.executor.spin_until_future_complete(asked[-1], timeout_sec=0.3)
            self.node.destroy_client(probe)

    def outcome(self, handle):
        return self.wait(handle.get_result_async())


@pytest.fixture(scope="session")
def namespaces():
    prefix = isolate()
    rclpy.init(
        args=["--ros-args", "--disable-external-lib-logs"],
        signal_handler_options=SignalHandlerOptions.NO,
    )
    yield (f"{prefix}_{number}" for number in itertools.count())
    rclpy.shutdown()


@pytest.fixture
def graph(namespaces, tmp_path):
    graph = Graph(next(namespaces), tmp_path)
    yield graph
    for process in graph.processes:
        process.terminate()
    for process in graph.processes:
        process.end()
    for waitable in list(graph.node.waitables):
        if hasattr(waitable, "action_type") or isinstance(waitable, ActionClient):
            waitable.destroy()
    graph.executor.shutdown()
    graph.node.destroy_node()
    assert "Traceback" not in graph.log


@pytest.fixture(scope="session")
def config():
    return Path(__file__).parents[2] / "config"
