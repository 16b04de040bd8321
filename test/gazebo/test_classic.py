"""Whole missions in Gazebo Classic 11, with the world and the nodes of gazebo.launch.py."""

import os
import signal
import subprocess
import sys
import time
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import rclpy
from mer_msgs.msg import MissionStatus
from rclpy.executors import SingleThreadedExecutor
from rclpy.signals import SignalHandlerOptions

from mer_planner.formats.files import load_scenario, save_scenario
from mer_planner.ros.child_process import die_with
from mer_planner.ros.demo.observer import Observer
from mer_planner.ros.demo.sandbox import NodeProcess, isolate
from mer_planner.ros.launching import setups

CONFIG = Path(__file__).parents[2] / "config"
ENDED = (MissionStatus.SUCCEEDED, MissionStatus.PARTIAL, MissionStatus.FAILED)
# gzserver would otherwise ask a server on the internet for models.
OFFLINE = {
    "GAZEBO_MODEL_DATABASE_URI": "",
    "GAZEBO_MASTER_URI": "http://127.0.0.1:11345",
    "GAZEBO_IP": "127.0.0.1",
    "IGN_IP": "127.0.0.1",
}
ENTER_CHROOT = """
mount --rbind /dev "$GAZEBO_CHROOT/dev" && mount --rbind /proc "$GAZEBO_CHROOT/proc" &&
mount --bind . "$GAZEBO_CHROOT/mnt" &&
HOME=/mnt LD_LIBRARY_PATH= exec chroot "$GAZEBO_CHROOT" gzserver --verbose /mnt/classic.sdf
"""

pytestmark = pytest.mark.timeout(900)


def for_classic(sdf):
    """Swap the plugins, and nothing else."""
    root = ElementTree.fromstring(sdf)
    for parent in root.findall(".//plugin/.."):
        for plugin in parent.findall("plugin"):
            if plugin.get("name").endswith("DiffDrive"):
                plugin.attrib = {"name": "drive", "filename": "libDiffDrivePlugin.so"}
            else:
                parent.remove(plugin)
    return ElementTree.tostring(root, encoding="unicode")


@pytest.fixture(scope="module")
def namespace():
    if subprocess.check_output(["ip", "-brief", "link", "show", "up"]).count(b"\n") != 1:
        pytest.fail("Gazebo listens on every interface: run this with `make test-gazebo`")
    namespace = isolate()
    rclpy.init(
        args=["--ros-args", "--disable-external-lib-logs"],
        signal_handler_options=SignalHandlerOptions.NO,
    )
    yield namespace
    rclpy.shutdown()


@pytest.fixture
def drive(namespace, tmp_path, capsys):
    """Give a function that sees a scenario's mission through, and checks it."""

    def start(*command):
        parent = os.getpid()
        process = subprocess.Popen(
            command,
            cwd=tmp_path,
            env=os.environ | OFFLINE | {"HOME": str(tmp_path)},
            stdout=log,
            stderr=log,
            preexec_fn=lambda: die_with(parent, signal.SIGKILL),
        )
        cleanup.callback(process.wait)
        cleanup.callback(process.kill)
        return process

    def drive(scenario):
        setup = setups.gazebo({"scenario": str(scenario), "namespace": own}, CONFIG)
        (tmp_path / "world.sdf").write_text(setup.world)
        (tmp_path / "classic.sdf").write_text(for_classic(setup.world))
        observer, executor = Observer(own), SingleThreadedExecutor()
        cleanup.callback(observer.destroy_node)
        executor.add_node(observer)
        if os.environ.get("GAZEBO_CHROOT"):
            server = start("unshare", "--mount", "sh", "-c", ENTER_CHROOT)
        else:
            server = start("gzserver", "--verbose", "classic.sdf")
        bridge = start(sys.executable, Path(__file__).with_name("bridge.py"), own, "world.sdf")
        nodes = [NodeProcess(name, own, values, log) for name, values in setup.nodes.items()]
        for node in nodes:
            cleanup.callback(node.end)

        began = None
        while observer.status.state not in ENDED or not observer.track_is_complete:
            executor.spin_once(timeout_sec=0.1)
            ended = [each.args for each in (server, bridge, *nodes) if each.poll() is not None]
            assert not ended, Path(log.name).read_text()
            assert not observer.error
            if not began and observer.status.state == MissionStatus.DRIVING:
                began = time.monotonic()

        collected = sum(outcome.collected for outcome in observer.status.outcomes)
        count, planned = len(load_scenario(scenario).sensors), observer.route.length
        driven = np.linalg.norm(np.diff(observer.track, axis=0), axis=1).sum()
        with capsys.disabled():
            print(
                f"\n{scenario.name}: collected {collected} of {count}, drove {driven:.2f} m"
                f" against {planned:.2f} m planned, in {time.monotonic() - began:.0f} s"
            )
        assert (collected, observer.status.state) == (count, MissionStatus.SUCCEEDED)
        assert driven == pytest.approx(planned, rel=0.03)

    own = f"{namespace}/{tmp_path.name}"
    with ExitStack() as cleanup:
        log = cleanup.enter_context((tmp_path / "log").open("wb"))
        yield drive


def test_the_rover_collects_every_sensor(drive):
    drive(CONFIG / "scenarios" / "mixed.yaml")


def test_the_drone_collects_every_sensor(drive):
    drive(CONFIG / "scenarios" / "drone.yaml")


def test_the_rover_works_at_utm_coordinates(drive, tmp_path):
    scenario = load_scenario(CONFIG / "scenarios" / "mixed.yaml")
    offset = (465_000.25, 5_247_000.25)
    sensors = [replace(s, position=tuple(np.add(s.position, offset))) for s in scenario.sensors[:2]]
    robot = replace(scenario.robot, start=offset)
    far = replace(scenario, sensors=sensors, robot=robot, frame="utm")
    save_scenario(far, tmp_path / "utm.yaml")
    drive(tmp_path / "utm.yaml")
