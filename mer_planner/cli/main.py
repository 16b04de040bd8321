"""The `mer` commands. Each imports what it needs when it runs, so that `--help` is quick."""

import atexit
import gc
from pathlib import Path
from time import perf_counter
from typing import Annotated

import typer

from mer_planner import __version__
from mer_planner.planning.methods import DEFAULT_METHOD, METHODS

app = typer.Typer(
    help="Plan minimum energy routes for a robot that collects data from wireless sensors.",
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    no_args_is_help=True,
    context_settings={"help_option_names": ["-h", "--help"]},
)

_SCENARIO_HELP = "A scenario (.yaml, .json, .cetsp) or a table of id, x, y, z (.csv, .tsv, .txt)."

Input = Annotated[Path, typer.Argument(metavar="INPUT", help=_SCENARIO_HELP)]
Radius = Annotated[
    float | None,
    typer.Option(metavar="METRES", help="Give a ball of this radius to sensors that have no set."),
]
TimeLimit = Annotated[
    float | None, typer.Option(metavar="SECONDS", help="How long to search. Default: by the size.")
]
Seed = Annotated[int, typer.Option(metavar="N", help="The seed of all random choices.")]


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"mer {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    pass


@app.command(epilog="Example: mer plan sensors.csv --radius 3 -o route.json -o route.png")
def plan(
    source: Input,
    outputs: Annotated[
        list[Path] | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Write the route (.json) or a plot (.png, .svg). May be repeated.",
        ),
    ] = None,
    method: Annotated[
        str, typer.Option(metavar="NAME", help=f"One of {', '.join(METHODS)}.")
    ] = DEFAULT_METHOD,
    time_limit: TimeLimit = None,
    iteration_limit: Annotated[
        int | None,
        typer.Option(metavar="N", help="How many trials to make. With --seed, a run repeats."),
    ] = None,
    seed: Seed = 0,
    radius: Radius = None,
) -> None:
    """Plan a route and sum it up. Ctrl-C ends the search and keeps the best route so far."""
    from mer_planner import formats, planning
    from mer_planner.cli import console, summary
    from mer_planner.cli.outputs import ROUTE_OUTPUTS, check_outputs, write_route

    with console.reporting():
        check_outputs(outputs or [], ROUTE_OUTPUTS, source)
        scenario = formats.load_scenario(source, radius=radius)
        with console.planning(source) as show_progress, console.interruption() as interrupted:
            began = perf_counter()
            route = planning.plan(
                scenario,
                method,
                time_limit=time_limit,
                iteration_limit=iteration_limit,
                seed=seed,
                on_progress=show_progress,
                cancelled=interrupted,
            )
        summary.print_route(route, perf_counter() - began)
        for output in outputs or []:
            write_route(scenario, route, output)
            print(f"Wrote {output}")


@app.command(epilog="Example: mer check field.yaml route.json")
def check(
    source: Annotated[Path, typer.Argument(metavar="SCENARIO", help=_SCENARIO_HELP)],
    route_file: Annotated[Path, typer.Argument(metavar="ROUTE", help="A route (.json).")],
    radius: Radius = None,
) -> None:
    """Check a route's stops and its stated energy."""
    from mer_planner import formats, model
    from mer_planner.cli import console, summary

    with console.reporting():
        scenario = formats.load_scenario(source, radius=radius)
        route = formats.load_route(route_file)
        if faults := model.check_route(scenario, route):
            raise model.InputError(f"{route_file} fails the check: {summary.list_faults(faults)}")
        summary.print_verdict(route)


@app.command(epilog="Example: mer compare sensors.csv --radius 3")
def compare(
    source: Input, time_limit: TimeLimit = None, seed: Seed = 0, radius: Radius = None
) -> None:
    """Show the methods side by side."""
    from mer_planner import formats, planning
    from mer_planner.cli import console, summary

    with console.reporting():
        scenario = formats.load_scenario(source, radius=radius)
        with console.planning(source):
            routes = planning.compare(scenario, time_limit=time_limit, seed=seed)
        summary.print_comparison(routes)


@app.command(epilog="Example: mer generate --sensors 50 --seed 1 -o field.yaml")
def generate(
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Write the scenario (.yaml, .json) instead of printing it.",
        ),
    ] = None,
    sensors: Annotated[int, typer.Option(metavar="N", help="How many sensors.")] = 20,
    dimension: Annotated[int, typer.Option(metavar="2|3", help="A square or a cube.")] = 2,
    density: Annotated[
        float, typer.Option(metavar="NUMBER", help="Sensors to a square or cubic metre.")
    ] = 1.0,
    seed: Seed = 0,
) -> None:
    """Make a random network of balls and cones."""
    from mer_planner import formats, model
    from mer_planner.cli import console
    from mer_planner.cli.outputs import check_outputs
    from mer_planner.formats.files import SCENARIO_WRITERS

    with console.reporting():
        check_outputs([output] if output else [], SCENARIO_WRITERS)
        scenario = model.random_scenario(sensors, dimension, density, seed)
        if output:
            formats.save_scenario(scenario, output)
            print(f"Wrote {output}")
        else:
            print(SCENARIO_WRITERS[".yaml"](scenario), end="")


@app.command(epilog="Example: mer world field.yaml -o field.sdf")
def world(
    source: Annotated[Path, typer.Argument(metavar="SCENARIO", help=_SCENARIO_HELP)],
    output: Annotated[
        Path, typer.Option("--output", "-o", metavar="FILE", help="The world (.sdf, .world).")
    ],
    vehicle: Annotated[
        str | None,
        typer.Option(metavar="rover|drone", help="Default: a rover if the route lies at z = 0."),
    ] = None,
    radius: Radius = None,
) -> None:
    """Write a Gazebo world with the sensors and a robot."""
    import logging

    from mer_planner import formats
    from mer_planner.cli import console
    from mer_planner.cli.outputs import check_outputs
    from mer_planner.simulation.gazebo import build_world
    from mer_planner.storage import replace_file

    with console.reporting():
        check_outputs([output], (".sdf", ".world"), source)
        built = build_world(formats.load_scenario(source, radius=radius), vehicle)
        for note in built.notes:
            logging.getLogger(__name__).info(note)
        replace_file(output, built.sdf)
        print(f"Wrote {output}, with a {built.vehicle}")


def main() -> None:
    """Run the command that the process was started with."""
    # Importing numba and scipy makes a great many objects and no garbage. Looking for some among
    # them, at the start and again on exit, would take a third of a second.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)
    app(prog_name="mer")
