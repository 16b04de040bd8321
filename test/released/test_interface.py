"""Nothing that has been released goes away. interface.txt lists it: add lines, never change one.

test/ros/test_released_parameters.py asks the running nodes for the parameters too.
"""

import inspect
import re
import runpy
from pathlib import Path

import pytest
from typer.main import get_command

import mer_planner
from mer_planner.cli.main import app

ROOT = Path(__file__).parents[2]
LINES = [line.split() for line in (ROOT / "test/released/interface.txt").read_text().splitlines()]


def released(kind):
    """Group the lines of one kind by their second word."""
    groups = {}
    for first, subject, *rest in LINES:
        if first == kind:
            groups.setdefault(subject, []).extend([" ".join(rest)] if rest else [])
    return groups


def source_of(module):
    """Read a module without importing it, which may need ROS."""
    path = ROOT.joinpath(*module.split("."))
    return (path / "__main__.py" if path.is_dir() else path.with_suffix(".py")).read_text()


def test_every_kind_of_line_is_checked():
    kinds = {"python", "mer", "executable", "interface", "launch", "parameter"}
    assert {kind for kind, *_ in LINES} == kinds


@pytest.mark.parametrize("name", released("python"))
def test_python_names_stay_and_arguments_keep_their_positions(name):
    public, _, member = name.partition(".")
    assert public in mer_planner.__all__
    value = getattr(mer_planner, public)
    assert not member or hasattr(value, member)
    if arguments := released("python")[name]:
        offered = set()
        for position, parameter in enumerate(inspect.signature(value).parameters.values()):
            if parameter.kind is not parameter.POSITIONAL_ONLY:
                offered.add(f"{parameter.name} keyword")
            if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
                offered.add(f"{parameter.name} {position}")
        assert set(arguments) <= offered


@pytest.mark.parametrize("name", released("mer"))
def test_commands_keep_their_flags(name):
    command = get_command(app).commands[name]
    parameters = command.get_params(command.context_class(command, **app.info.context_settings))
    assert set(released("mer")[name]) <= {flag for each in parameters for flag in each.opts}


@pytest.mark.parametrize("name", ["mer", *released("executable")])
def test_executables_stay(name):
    module = runpy.run_path(str(ROOT / "setup.py"))["EXECUTABLES"][name]
    assert "\ndef main(" in source_of(module)


@pytest.mark.parametrize("module", ["mer_planner.planning.precompile", "mer_planner.ros.demo"])
def test_modules_can_still_be_run(module):
    assert '\nif __name__ == "__main__":' in source_of(module)


@pytest.mark.parametrize("name", released("interface"))
def test_messages_keep_their_fields_with_their_order_and_defaults(name):
    text = (ROOT / "mer_msgs" / name.partition(".")[2] / name).read_text()
    fields = (" ".join(line.partition("#")[0].split()) for line in text.splitlines())
    for field in released("interface")[name]:
        assert field in fields  # this reads on from the last match, so the order counts


@pytest.mark.parametrize("name", released("launch"))
def test_launch_files_stay(name):
    assert "\ndef generate_launch_description(" in (ROOT / "launch" / name).read_text()


@pytest.mark.parametrize("node", released("parameter"))
def test_parameters_stay_in_the_yaml(node):
    """Those that are unset by default are in comments."""
    sections = (ROOT / "config/params.yaml").read_text().split("/**/")
    (section,) = (text for text in sections if text.startswith(f"{node}:"))
    assert set(released("parameter")[node]) <= set(re.findall(r"^[ #]+(\w+):", section, re.M))
