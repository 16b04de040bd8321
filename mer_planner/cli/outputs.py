"""The files that `-o` names."""

import os
from collections.abc import Collection, Iterable
from pathlib import Path

from mer_planner.formats.files import ROUTE_WRITERS, extension, naming, save_route
from mer_planner.model import InputError, Route, Scenario
from mer_planner.report.plot import PLOT_EXTENSIONS, save_plot

ROUTE_OUTPUTS = (*ROUTE_WRITERS, *PLOT_EXTENSIONS)


def check_outputs(
    outputs: Iterable[Path], extensions: Collection[str], source: Path | None = None
) -> None:
    """Refuse now what could not be written after a long search."""
    for output in outputs:
        with naming(output):
            try:
                _check_place(output, source)
            except OSError as error:
                raise InputError(f"cannot write it: {error.strerror}") from None
            extension(output, extensions)


def _check_place(output: Path, source: Path | None) -> None:
    if output.is_dir():
        raise InputError("it is a folder; give the name of a file")
    if source and source.exists() and output.exists() and output.samefile(source):
        raise InputError("it is the input, which is never overwritten; choose another name")
    if not output.parent.is_dir():
        raise InputError(f"the folder {output.parent} does not exist")
    if not all(os.access(path, os.W_OK) for path in (output.parent, output) if path.exists()):
        raise InputError("cannot write it: Permission denied")


def write_route(scenario: Scenario, route: Route, output: Path) -> None:
    """Write a route file or a plot, by extension."""
    if output.suffix.lower() in PLOT_EXTENSIONS:
        save_plot(scenario, route, output)
    else:
        save_route(route, output)
