"""Parameter files, laid over each other here and not by ROS.

ROS orders several files by their node patterns as well as by their order, so a user's `/**` could
lose to a default. Each node is therefore given one finished set of values.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from mer_planner.formats.files import naming
from mer_planner.formats.text import read_text
from mer_planner.model import InputError

Parameters = dict[str, Any]

_MARK = "ros__parameters"


class _Loader(yaml.SafeLoader):
    """Reads 1e-3 as a number, as ROS does."""


_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float", re.compile(r"[-+]?[\d.]*\d\.?[eE][-+]?\d+$"), list("-+.0123456789")
)


class _Dumper(yaml.SafeDumper):
    """Quotes all text. ROS would read the frame `1e3` as a number, and the name `y` as true."""


_Dumper.add_representer(
    str, lambda dumper, text: dumper.represent_scalar("tag:yaml.org,2002:str", text, style='"')
)


def dump_parameters(pattern: str, parameters: Parameters) -> str:
    """Return the text of a parameter file with one section."""
    return yaml.dump({pattern: {_MARK: parameters}}, Dumper=_Dumper)


class ParameterFile:
    """A ROS parameter file, as the nodes of one namespace see it. Without a path it is empty."""

    def __init__(self, path: Path | None, namespace: str) -> None:
        self._namespace = namespace.rstrip("/")
        self._sections: list[tuple[str, Parameters]] = []
        self._path = path
        if path is not None:
            with naming(path):
                try:
                    document = yaml.load(read_text(path), _Loader)
                except (yaml.YAMLError, ValueError) as error:
                    if isinstance(error, InputError):
                        raise
                    raise InputError(f"not valid YAML: {' '.join(str(error).split())}") from None
                self._sections = list(_sections(document or {}, ""))

    def of(self, node: str) -> Parameters:
        """Return the parameters of a node, such as `west/follower_node`. A later section wins."""
        # Checked only here, because a file may also hold sections for Nav2's nodes.
        with naming(self._path or ""):
            return {
                name: _checked(name, value)
                for pattern, parameters in self._sections
                if self._matches(pattern, node)
                for name, value in parameters.items()
            }

    def unused(self, nodes: list[str]) -> list[str]:
        """List the sections that are for none of these nodes."""
        return [
            pattern
            for pattern, _ in self._sections
            if not any(self._matches(pattern, node) for node in nodes)
        ]

    def _matches(self, pattern: str, node: str) -> bool:
        wildcards = {"*": "/[^/]+", "**": "(/[^/]+)*"}
        parts = pattern.strip("/").split("/")
        expression = "".join(wildcards.get(part, f"/{re.escape(part)}") for part in parts)
        # As in Nav2, a name without a leading slash may be relative to the namespace.
        relative = [] if pattern.startswith("/") else [f"/{node}", f"/{node.rpartition('/')[2]}"]
        names = [f"{self._namespace}/{node}", *relative]
        return any(re.fullmatch(expression, name) for name in names)


def _sections(tree: object, pattern: str) -> Iterator[tuple[str, Parameters]]:
    if not isinstance(tree, dict) or (_MARK in tree and not pattern):
        raise InputError(
            f"{pattern or 'it'} must be a node's name with {_MARK} under it, as in params.yaml"
        )
    for key, branch in tree.items():
        if key != _MARK:
            yield from _sections(branch, f"{pattern}/{key}" if pattern else str(key))
        elif isinstance(branch, dict | None):
            yield pattern, dict(_flattened(branch or {}, ""))
        else:
            raise InputError(f"{pattern}: {_MARK} must hold names and values")


def _flattened(tree: dict[object, object], prefix: str) -> Iterator[tuple[str, object]]:
    for key, value in tree.items():
        name = f"{prefix}{key}"
        if isinstance(value, dict):
            yield from _flattened(value, f"{name}.")
        else:
            yield name, value


def _checked(name: str, value: object) -> object:
    """Let through what a ROS parameter can hold."""
    items: list[Any] = value if isinstance(value, list) else [value]
    kinds = {type(item) for item in items}
    if kinds == {int, float}:
        return [float(item) for item in items]
    if len(kinds) != 1 or not kinds <= {bool, int, float, str}:
        raise InputError(f"{name} must be a value or a list of one kind of value, not {value!r}")
    if kinds == {int} and max(map(abs, items)) >= 2**63:
        raise InputError(f"{name} is too large for a ROS parameter")
    return value
