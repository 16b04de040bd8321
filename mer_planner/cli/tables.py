"""Several routes side by side."""

from collections.abc import Mapping, Sequence

from rich import box
from rich.console import Console
from rich.table import Table

from mer_planner.cli.summary import stop_count
from mer_planner.model import Route
from mer_planner.report.formatting import format_number


def print_comparison(answers: Mapping[str, Route | str]) -> None:
    """Tabulate the routes and how far each lies above the best. Say why others are missing."""
    routes = {method: route for method, route in answers.items() if isinstance(route, Route)}
    best = min(route.cost for route in routes.values())
    columns = {method: _columns(route) for method, route in routes.items()}
    table = _table("Method", "Stops", *next(iter(columns.values())), "Above best")
    for method, route in routes.items():
        is_best = route.cost == best
        above = "best" if is_best else f"{route.cost / best - 1:.1%}" if best else "-"
        cells = [f"{stop_count(route):,}", *map(format_number, columns[method].values()), above]
        table.add_row(method, *cells, style="bold" if is_best else None)
    Console().print(table)
    for reason in answers.values():
        if isinstance(reason, str):
            print(reason)


def print_tradeoff(routes: Sequence[Route]) -> None:
    """Tabulate who spends what at each weight."""
    table = _table("Sensor weight", "Length m", "Robot J", "Sensors J", "Worst sensor J")
    for route in routes:
        energy, worst = route.energy, max(route.sensor_energy.values())
        figures = (route.length, energy.motion + energy.idle, energy.transmission, worst)
        table.add_row(f"{route.sensor_weight:g}", *map(format_number, figures))
    Console().print(table)


def _columns(route: Route) -> dict[str, float]:
    energy = route.energy
    columns = {
        "Length m": route.length,
        "Motion J": energy.motion,
        "Idle J": energy.idle or None,
        "Transmission J": energy.transmission,
        "Total J": energy.total,
        "Weighted": route.weighted_cost,
    }
    return {heading: value for heading, value in columns.items() if value is not None}


def _table(first: str, *others: str) -> Table:
    table = Table(first, box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for heading in others:
        table.add_column(heading, justify="right", overflow="fold")
    return table
