from xml.etree import ElementTree

import mer_planner


def dependencies(manifest):
    return {tag.text for tag in ElementTree.parse(manifest).getroot() if tag.tag.endswith("depend")}


def test_every_manifest_states_the_same_version(root, msgs_pyproject):
    versions = {
        ElementTree.parse(root / "package.xml").findtext("version"),
        ElementTree.parse(root / "mer_msgs/package.xml").findtext("version"),
        msgs_pyproject["project"]["version"],
    }
    assert versions == {mer_planner.__version__}


def test_root_manifest_lists_what_mer_msgs_needs(root):
    """rosdep reads the root manifest only."""
    listed = dependencies(root / "package.xml")
    assert dependencies(root / "mer_msgs/package.xml") <= listed
    assert "mer_msgs" not in listed
