"""A robot that the test moves by hand, and stand-ins for what ROS 2 from PyPI lacks."""

import ctypes
import fcntl
import hashlib
import os
import shutil
import subprocess
import sys
import venv
from importlib.util import find_spec
from pathlib import Path

import pytest
import rclpy
from builtin_interfaces.msg import Time
from mer_msgs.msg import MissionStatus
from mer_msgs.msg import Route as RouteMsg
from nav_msgs.msg import Odometry

from mer_planner.model import Ball, Robot, Route, Scenario, Sensor, Stop, Tour
from mer_planner.ros.route_messages import route_to_ros
from mer_planner.ros.scenario_messages import scenario_to_ros
from mer_planner.ros.topics import LATCHED

from .nav2_stand_in import Nav2

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

STAND_INS = Path(__file__).with_name("stand_ins")
MER_MSGS = Path(__file__).parents[3] / "mer_msgs"
INSTALLED = bool(find_spec("nav2_msgs") and find_spec("tf2_ros"))


def build_stand_ins(work, prefix):
    env, python = dict(os.environ, MAKEFLAGS=""), sys.executable

    def run(*command):
        result = subprocess.run(command, env=env, capture_output=True, text=True)
        assert result.returncode == 0, result.stdout + result.stderr

    if not find_spec("ament_package"):  # the wheels' build tools go in an environment of their own
        tools = work / "tools"
        venv.create(tools, symlinks=True)
        python = tools / "bin/python"
        needs = tomllib.loads((MER_MSGS / "pyproject.toml").read_text())["build-system"]["requires"]
        run(Path(sys.executable).with_name("uv"), "pip", "install", "-p", python, "cmake", *needs)
        env["AMENT_PREFIX_PATH"] = env["CMAKE_PREFIX_PATH"] = str(tools)
        env["PATH"] = f"{tools / 'bin'}{os.pathsep}{env['PATH']}"
    options = [f"-DCMAKE_INSTALL_PREFIX={prefix}", f"-DPython3_EXECUTABLE={python}"]
    run("cmake", "-S", STAND_INS, "-B", work / "build", "-DBUILD_TESTING=OFF", *options)
    run("cmake", "--build", work / "build", "--target", "install", "--parallel", "2")


@pytest.fixture(scope="session")
def stand_in_prefix(pytestconfig, tmp_path_factory):
    """Build the interfaces into pytest's cache, unless they are there."""
    sources = [*STAND_INS.glob("*_msgs/**/*.*"), STAND_INS / "CMakeLists.txt"]
    key = hashlib.sha256(f"{sys.version} {rclpy.__file__}".encode())
    for source in sorted(sources):
        key.update(source.read_bytes())
    cached = pytestconfig.cache.mkdir("stand_ins") / key.hexdigest()[:16]
    with cached.with_suffix(".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # another worker may be building them
        if not cached.exists():
            draft = cached.with_suffix(f".{os.getpid()}")
            work = tmp_path_factory.mktemp("stand_ins")
            build_stand_ins(work, draft)
            draft.rename(cached)
            shutil.rmtree(work)
    # This process has read its library path long ago, but finds what it has loaded already.
    for kind in ("generator_c", "typesupport_*_c", "typesupport_c", "generator_py"):
        for library in cached.glob(f"lib/lib*__rosidl_{kind}.so"):
            ctypes.CDLL(str(library))
    return cached


@pytest.fixture
def stand_ins(request, monkeypatch):
    """Let the test and its nodes import nav2_msgs and tf2: the real ones, if both are installed."""
    if INSTALLED:
        return
    prefix = request.getfixturevalue("stand_in_prefix")
    for folder in (next(prefix.glob("**/*-packages")), STAND_INS / "python"):
        monkeypatch.syspath_prepend(folder)
        monkeypatch.setenv("PYTHONPATH", str(folder), prepend=os.pathsep)
    monkeypatch.setenv("LD_LIBRARY_PATH", str(prefix / "lib"), prepend=os.pathsep)


@pytest.fixture
def uninstalled(tmp_path, monkeypatch):
    """Hide nav2_msgs and tf2 from the nodes, on a machine that has them too."""
    for name in ("nav2_msgs", "tf2_msgs", "tf2_ros"):
        (tmp_path / f"{name}.py").write_text(f"raise ImportError('No module named {name}')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path), prepend=os.pathsep)


class Bench:
    """A follower on a bench: it has a route in `map`, and the pose is whatever the test says."""

    def __init__(self, graph):
        self.graph = graph
        self.odometry = Odometry()
        self.odometry.header.frame_id = "map"
        self._statuses = graph.record(MissionStatus, "mission_status")
        self._routes = graph.node.create_publisher(RouteMsg, "route", LATCHED)
        self._poses = graph.node.create_publisher(Odometry, "odom", 1)
        self.timer = graph.node.create_timer(0.05, lambda: self._poses.publish(self.odometry))

    @property
    def status(self):
        return self._statuses[-1] if self._statuses else MissionStatus()

    def follow(self, *points, robot=None, **parameters):
        """Start a follower on a route with a sensor at each point, named 0, 1 and so on.

        With a `robot`, the route begins and ends at its base, and the follower knows the sets.
        """
        sensors = [Sensor(str(index), point, Ball(1)) for index, point in enumerate(points)]
        stops = [Stop((*point, 0), (str(index),)) for index, point in enumerate(points)]
        scenario = Scenario(sensors, robot or Robot(margin=0.3))
        if robot:
            stops = [Stop(robot.endpoints[0]), *stops, Stop(robot.endpoints[1])]
            topics = "sensor_nodes", "communication_sets"
            for topic, message in zip(topics, scenario_to_ros(scenario), strict=True):
                self.graph.node.create_publisher(type(message), topic, LATCHED).publish(message)
        route = Route.of(scenario, "by hand", [Tour.through(stops)])
        self._routes.publish(route_to_ros(route, Time()))
        # On a loaded machine, the poses of this process come late.
        return self.graph.start(
            "follower_node", **{"autostart": True, "pose_timeout": 60, **parameters}
        )

    def until_held(self, reason):
        self.graph.until(lambda: reason in self.status.hold_reason)


@pytest.fixture
def bench(graph):
    return Bench(graph)


@pytest.fixture
def nav2(stand_ins, graph, bench):
    nav2 = Nav2(graph, bench)
    yield nav2
    # A follower waits at exit for its cancellation to be confirmed, so the server must spin on.
    for process in graph.processes:
        process.terminate()
    graph.until(lambda: all(process.poll() is not None for process in graph.processes))
