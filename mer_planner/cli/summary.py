"""What the commands print on stdout."""

from collections.abc import Mapping

from rich import box
from rich.console import Console
from rich.table import Table

from mer_planner.model import Route
from mer_planner.report.wording import counted, figure_of

_MOST_FAULTS = 20


def print_route(route: Route, seconds: float) -> None:
    """Sum up a planned route."""
    energy = route.energy
    print(f"Planned {_coverage(route)} with {route.method} in {seconds:.2f} s")
    print(f"  Length  {figure_of(route.length)} m")
    print(
        f"  Energy  {figure_of(energy.total)} J (motion {figure_of(energy.motion)} J, "
        f"transmission {figure_of(energy.transmission)} J)"
    )
    if route.stop_reason == "optimal":
        print("  This route is optimal")
    elif route.lower_bound is not None:
        print(f"  Not proved optimal; no route takes less than {figure_of(route.lower_bound)} J")
    if route.stop_reason == "cancelled":
        print("  Interrupted: this is the best route found so far")


def print_verdict(route: Route) -> None:
    """Say that a route passed the check."""
    print(f"The route is valid: {_coverage(route)}, {figure_of(route.energy.total)} J")


def list_faults(faults: list[str]) -> str:
    """List the first faults of a route, and count the rest."""
    lines = faults[:_MOST_FAULTS]
    if len(faults) > len(lines):
        lines.append(f"and {len(faults) - len(lines):,} more")
    return counted(len(faults), "fault") + "".join(f"\n  {line}" for line in lines)


def print_comparison(routes: Mapping[str, Route]) -> None:
    """Tabulate the routes, and how far each lies above the best."""
    best = min(route.energy.total for route in routes.values())
    table = Table(
        "Method", box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0)
    )
    for heading in ("Stops", "Length m", "Motion J", "Transmission J", "Total J", "Above best"):
        table.add_column(heading, justify="right", overflow="fold")
    for method, route in routes.items():
        energy = route.energy
        figures = (route.length, energy.motion, energy.transmission, energy.total)
        is_best = energy.total == best
        above = "best" if is_best else f"{energy.total / best - 1:.1%}" if best else "-"
        cells = (method, f"{_stop_count(route):,}", *map(figure_of, figures), above)
        table.add_row(*cells, style="bold" if is_best else None)
    Console().print(table)


def _coverage(route: Route) -> str:
    sensors = sum(len(stop.sensors) for stop in route.stops)
    return f"{counted(sensors, 'sensor')} at {counted(_stop_count(route), 'stop')}"


def _stop_count(route: Route) -> int:
    return sum(bool(stop.sensors) for stop in route.stops)
