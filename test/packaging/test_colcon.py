import os

ROUND_TRIP = """
import mer_msgs, mer_planner
from mer_msgs.msg import SensorNode
from rclpy.serialization import deserialize_message, serialize_message
assert deserialize_message(serialize_message(SensorNode(id="a")), SensorNode).id == "a"
print(mer_msgs.__file__, mer_planner.__file__)
"""


def files_under(folder):
    return {path.relative_to(folder) for path in folder.rglob("*.*") if path.suffix != ".pyc"}


def test_plain_colcon_build_installs_both_packages(shell, wheels_ros, pyproject, assert_mer_works):
    source = shell.copy_project(shell.folder / "src/mer_planner")
    shell.keep_one_message(source)
    shell.activate(wheels_ros)
    shell.env |= {"AMENT_PREFIX_PATH": str(wheels_ros), "CMAKE_PREFIX_PATH": str(wheels_ros)}

    shell("colcon", "build")

    sourced = shell("bash", "-c", "source install/setup.bash && env -0")
    shell.env = dict(entry.split("=", 1) for entry in sourced.split("\0") if entry)
    prefix = shell.folder / "install/mer_planner"
    assert str(prefix) in shell.env["AMENT_PREFIX_PATH"].split(os.pathsep)
    index = prefix / "share/ament_index/resource_index/packages"
    assert {path.name for path in index.iterdir()} == {"mer_msgs", "mer_planner"}
    for folder in ("config", "launch"):
        assert files_under(prefix / "share/mer_planner" / folder) == files_under(source / folder)
    assert shell("python", "-c", ROUND_TRIP).count(str(prefix)) == 2

    for node in pyproject["project"]["scripts"].keys() - {"mer"}:
        executable = prefix / "lib/mer_planner" / node
        assert os.access(executable, os.X_OK)
        assert f"from mer_planner.ros.{node} import main" in executable.read_text()
    (package,) = prefix.glob("lib/*/*-packages/mer_planner")
    assert files_under(package) == files_under(source / "mer_planner")
    assert_mer_works()
