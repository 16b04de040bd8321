"""Notices, progress and errors on stderr, and the exit status."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import typer
from rich.console import Console
from rich.text import Text

from mer_planner.model import InputError, PlanningError

BAD_INPUT, FAILED = 2, 1

_stderr = Console(stderr=True, soft_wrap=True)


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        _say("Note: ", "yellow", record.getMessage())


@contextmanager
def reporting() -> Iterator[None]:
    """Show the package's notices, and turn its errors into one message and an exit status."""
    logger, handler = logging.getLogger("mer_planner"), _Notices()
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(handler)
    try:
        yield
    except BrokenPipeError:
        raise  # typer ends quietly when a reader such as `head` has seen enough
    except (InputError, PlanningError, OSError, MemoryError) as error:
        _say("Error: ", "bold red", str(error) or "out of memory")
        raise typer.Exit(BAD_INPUT if isinstance(error, InputError) else FAILED) from None
    finally:
        logger.removeHandler(handler)
        logger.setLevel(level)


@contextmanager
def planning(source: Path) -> Iterator[None]:
    """Show a spinner on a terminal, and name the file if it has no feasible route."""
    try:
        with _stderr.status("Planning"):
            yield
    except InputError as error:
        raise InputError(f"cannot plan {source}: {error}") from None


def _say(label: str, style: str, message: str) -> None:
    # As Text, so that brackets in an id are not taken for markup.
    _stderr.print(Text.assemble((label, style), message))
