"""How hot loops are compiled and cached.

Compiled code allocates nothing: Python hands it every array. That lets it run without numba's
reference counting, which would otherwise cost more than the arithmetic.
"""

import hashlib
import logging
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {
    "_nrt": False,
    "error_model": "numpy",
    # Not "nnan" or "ninf": kernels compare with infinity and must notice a NaN.
    "fastmath": {"contract", "arcp", "nsz", "reassoc"},
}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It is cached on disk and releases the GIL."""
    usual_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, _cache_folder()
    try:
        options = {
            "cache": bool(_cache_folder()),
            "nogil": True,
            "no_cfunc_wrapper": True,
            **_OPTIONS,
        }
        return cast("Function", numba.njit(**options)(function))
    finally:
        numba.config.CACHE_DIR = usual_folder


def compiled(function: Function) -> Function:
    """Compile a function into the kernels that call it."""
    return cast("Function", register_jitable(**_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """Like `compiled`, for a function so small that calling it would cost more than its body."""
    return cast("Function", register_jitable(forceinline=True, **_OPTIONS)(function))


def cache_lacks(function: Callable[..., Any]) -> bool:
    """Whether there is a cache, and this kernel is not in it yet."""
    folder = _cache_folder()
    is_missing = folder and not any(Path(folder).glob(f"*/*.{function.__name__}-*.nbc"))
    return bool(is_missing) and not numba.config.DISABLE_JIT


@cache
def _cache_folder() -> str:
    """Find a writable folder outside the install, or return "" if there is none.

    It is named after all the sources, because numba does not notice a change to a function that
    a kernel calls from another file.
    """
    package = Path(__file__).parent
    sources = sorted([*package.rglob("*.py"), package.parent / "model" / "bounds.py"])
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:16]
    user_cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    user = os.getuid() if hasattr(os, "getuid") else 0
    for root in (
        Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache, "mer_planner"),
        Path(tempfile.gettempdir(), f"mer_planner-{user}"),
    ):
        try:
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            # The cache holds code, so a folder that someone else made is not to be trusted.
            if root.stat().st_uid in (user, 0) and os.access(root, os.W_OK):
                return str(root / digest)
        except OSError:
            continue
    return ""


class _CompilationNotice(event.Listener):  # type: ignore[misc]
    """Explains the wait, the first time that one of our kernels is not in the cache."""

    given = False

    def on_start(self, started: event.Event) -> None:
        if not self.given and started.data["dispatcher"].__module__.startswith("mer_planner."):
            self.given = True
            logging.getLogger(__name__).warning(
                "Compiling the solver for this machine. This takes under a minute%s.",
                " and happens once" if _cache_folder() else "; set NUMBA_CACHE_DIR to keep it",
            )

    def on_end(self, _ended: event.Event) -> None:
        pass


event.register("numba:compile", _CompilationNotice())
