"""The Makefile on machines unlike the one that runs the tests."""

import sys

import pytest

# Stands in for the nodes, which have tests of their own, and shows what they would be given.
DEMO = """
import os, sys, mer_msgs, rclpy
from mer_msgs.msg import SensorNode
from rclpy.serialization import serialize_message
serialize_message(SensorNode())
print(sys.argv[1:], rclpy.__file__, mer_msgs.__file__, os.environ["ROS_AUTOMATIC_DISCOVERY_RANGE"])
"""


@pytest.fixture
def project(shell):
    project = shell.copy_project(shell.folder / "project")
    precompile = project / "mer_planner/planning/precompile.py"
    precompile.write_text(precompile.read_text().partition('if __name__ == "__main__":')[0])
    return project


@pytest.fixture
def make(shell, project):
    def run(*arguments, **options):
        return shell("make", "-C", project, f"PYTHON={sys._base_executable}", *arguments, **options)

    return run


def test_without_wheels_make_says_so_and_installs_the_planner(
    shell, project, make, assert_mer_works
):
    output = make("demo", "PLATFORM=Linux aarch64", status=2)

    assert "ROS 2 has no PyPI wheels for Linux aarch64" in output
    shell.activate(project / ".venv")
    assert "No module named 'rclpy'" in shell("python", "-c", "import rclpy", status=1)
    assert_mer_works()


def test_a_sourced_ros_is_used_instead_of_the_wheels(shell, project, make, wheels_ros):
    packages = shell.source_ros(wheels_ros)
    shell.env["ROS_AUTOMATIC_DISCOVERY_RANGE"] = "OFF"
    (project / "mer_planner/ros/demo/__main__.py").write_text(DEMO)
    shell.keep_one_message(project)

    output = make("demo", "SCENARIO=my field.txt", "RADIUS=3")

    assert "['my field.txt', '--radius', '3']" in output
    assert str(packages / "rclpy") in output
    assert str(project / ".venv-jazzy/mer_msgs") in output
    assert "LOCALHOST" in output
    assert not list(project.glob(".venv*/lib/*/site-packages/rclpy"))
    assert "Building" not in make("msgs")
    (project / "mer_msgs/msg/SensorNode.msg").touch()
    assert "Building mer_msgs" in make("--dry-run", "msgs")


def test_a_sourced_ros_of_another_python_is_refused_before_any_install(project, make):
    output = make("demo", ROS_VERSION="2", ROS_DISTRO="jazzy", status=2)

    assert "the Python that the sourced ROS 2 was built for" in output
    assert not list(project.glob(".venv*"))


def test_a_missing_compiler_is_named(shell, root):
    script = root / "tools/check_prerequisites.py"
    assert "a C++ compiler" in shell(sys.executable, script, "wheels", PATH="", CXX="", status=1)
    assert shell(sys.executable, script, "none", PATH="", CXX="") == ""
