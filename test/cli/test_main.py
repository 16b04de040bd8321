import logging
import subprocess
import sys
from pathlib import Path

import pytest
from typer.testing import CliRunner

from mer_planner import __version__, planning
from mer_planner.cli.main import app
from mer_planner.formats import load_route, load_scenario, save_scenario
from mer_planner.model import PlanningError, check_route, random_scenario


@pytest.fixture(autouse=True)
def _folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("pair.csv").write_text("id,x,y\n[red]a,0,0\nb,10,0\n")
    save_scenario(random_scenario(3), "field.json")


def mer(command):
    return CliRunner().invoke(app, command.split(), catch_exceptions=False)


def test_plan_writes_a_route_that_passes_the_check():
    result = mer("plan pair.csv --radius 1 --method tspn --seed 7 -o route.json -o route.SVG")
    assert result.exit_code == 0
    assert "2 sensors at 2 stops with tspn" in result.stdout
    assert "18 J (motion 16 J, transmission 2 J)" in result.stdout
    assert load_route("route.json").seed == 7
    assert "<svg" in Path("route.SVG").read_text()
    result = mer("check pair.csv route.json --radius 1")
    assert (result.exit_code, result.stdout[:18]) == (0, "The route is valid")


def test_check_lists_the_faults_of_a_wrong_route():
    mer("plan pair.csv --radius 1 --method tspn -o route.json")
    result = mer("check pair.csv route.json --radius 0.5")
    assert result.exit_code == 2
    assert "route.json fails the check: 2 faults" in result.stderr
    assert "sensor '[red]a' is served from outside" in result.stderr


def test_compare_has_a_row_for_each_method():
    result = mer("compare pair.csv --radius 1")
    rows = {line.split()[0]: line.split()[1:] for line in result.stdout.splitlines()[2:]}
    assert tuple(rows) == planning.COMPARED_METHODS
    assert rows["tsp"] == ["2", "20", "20", "0", "20", "12.2%"]


def test_generate_prints_or_writes_the_same_network():
    command = "generate --sensors 5 --dimension 3 --density 0.5 --seed 4"
    assert mer(f"{command} -o a.yaml").exit_code == 0
    assert load_scenario("a.yaml") == random_scenario(5, 3, 0.5, 4)
    assert mer(command).stdout == Path("a.yaml").read_text()


@pytest.mark.parametrize(
    ("output", "message"),
    [
        ("route.gpx", "the extension .gpx is not supported"),
        ("nowhere/route.json", "the folder nowhere does not exist"),
        (".", "it is a folder"),
        ("field.json", "it is the input"),
        ("link.json", "it is the input"),
    ],
)
def test_a_bad_output_is_reported_before_planning(monkeypatch, output, message):
    monkeypatch.setattr(planning, "plan", lambda *_, **__: pytest.fail("it planned"))
    Path("link.json").symlink_to("field.json")
    result = mer(f"plan field.json -o good.json -o {output}")
    assert result.exit_code == 2
    assert f"{output}: {message}" in result.stderr


@pytest.mark.parametrize(
    ("command", "message"),
    [
        ("plan absent.yaml", "absent.yaml: cannot read it"),
        ("plan pair.csv", "needs a radius"),
        ("plan pair.csv --radius nan", "radius must be a finite number"),
        ("plan field.json --method best", "method must be one of"),
        ("compare field.json --time-limit -1", "time_limit must be"),
        ("check field.json field.json", "it is a scenario, not a route"),
        ("generate --sensors 0", "sensors must be at least 1"),
    ],
)
def test_bad_input_gives_one_line_and_status_2(command, message):
    result = mer(command)
    assert (result.exit_code, result.stdout, result.stderr.count("\n")) == (2, "", 1)
    assert message in result.stderr


def test_an_unreachable_sensor_is_named_with_its_file():
    Path("pole.yaml").write_text("robot: {altitude: 0}\nsensors: [{id: a, position: [0, 0, 9]}]")
    result = mer("plan pole.yaml --radius 1")
    assert result.exit_code == 2
    assert "pole.yaml: sensor 'a'" in result.stderr


def test_notices_go_to_stderr_and_a_solver_failure_gives_status_1(monkeypatch):
    def fail(*_, **__):
        logging.getLogger("mer_planner.planning").info("compiling")
        raise PlanningError("no convergence")

    monkeypatch.setattr(planning, "plan", fail)
    result = mer("plan field.json")
    assert (result.exit_code, result.stdout) == (1, "")
    assert result.stderr == "Note: compiling\nError: no convergence\n"


def test_the_command_starts_without_the_heavy_libraries():
    code = "from mer_planner.cli.main import main; main()"
    command = [sys.executable, "-X", "importtime", "-c", code, "--version"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    assert result.stdout == f"mer {__version__}\n"
    imported = {line.split()[-1] for line in result.stderr.splitlines()}
    assert not imported & {"cvxpy", "matplotlib", "numba", "pydantic", "scipy"}


def test_ctrl_c_writes_the_best_route_so_far(tmp_path):
    field, output = tmp_path / "field.json", tmp_path / "route.json"
    save_scenario(random_scenario(200), field)
    # The signal comes once the search has looked for it a few times, however slow the machine is.
    program = """
import itertools, signal
from mer_planner.cli.main import main
from mer_planner.planning.budget import Budget
poll, polls = Budget.poll, itertools.count()
def poll_then_press(budget):
    poll(budget)
    if budget.cancelled and next(polls) == 5:
        signal.raise_signal(signal.SIGINT)
Budget.poll = poll_then_press
main()
"""
    command = [sys.executable, "-c", program, "plan", field, "-o", output, "--time-limit", "3600"]
    printed = subprocess.check_output(command, text=True)
    route = load_route(output)
    assert "best route found so far" in printed
    assert route.stop_reason == "cancelled"
    assert check_route(random_scenario(200), route) == []


@pytest.mark.parametrize(("option", "vehicle"), [("", "rover"), ("--vehicle drone", "drone")])
def test_world_writes_the_sensors_and_a_robot(option, vehicle):
    result = mer(f"world pair.csv --radius 1.5 -o pair.sdf {option}")
    assert (result.exit_code, result.stdout) == (0, f"Wrote pair.sdf, with a {vehicle}\n")
    world = Path("pair.sdf").read_text()
    assert world.count("<radius>1.5</radius>") == 2
    assert ("DiffDrive" in world) == (vehicle == "rover")


@pytest.mark.parametrize(
    ("options", "cause"),
    [("-o a.png", "use .sdf, .world"), ("-o a.sdf --vehicle boat", "must be rover or drone")],
)
def test_world_refuses_bad_options_and_writes_nothing(options, cause):
    result = mer(f"world field.json {options}")
    assert (result.exit_code, list(Path().glob("a.*"))) == (2, [])
    assert cause in result.stderr
