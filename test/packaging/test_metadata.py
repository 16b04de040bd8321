import re
from xml.etree import ElementTree

import mer_planner


def dependencies(manifest):
    return {tag.text for tag in ElementTree.parse(manifest).getroot() if tag.tag.endswith("depend")}


def test_every_manifest_states_the_same_version(root):
    """ROS wants one in each package.xml. Everything else reads those."""
    versions = {
        ElementTree.parse(root / "package.xml").findtext("version"),
        ElementTree.parse(root / "mer_msgs/package.xml").findtext("version"),
    }
    assert versions == {mer_planner.__version__}


def test_every_node_is_an_executable(root, setup_py):
    modules = (root / "mer_planner/ros").glob("*/node.py")
    assert {path.parent.name for path in modules} == {*setup_py["NODES"]}


def test_the_build_can_read_every_dependency(setup_py):
    """tools/check_libraries.py knows only these forms."""
    for requirement in setup_py["DEPENDENCIES"]:
        assert re.fullmatch(r"[\w-]+>=[\d.]+(,<[\d.]+)?", requirement)


def test_root_manifest_lists_what_mer_msgs_needs(root):
    """rosdep reads the root manifest only."""
    listed = dependencies(root / "package.xml")
    assert dependencies(root / "mer_msgs/package.xml") <= listed
    assert "mer_msgs" not in listed
