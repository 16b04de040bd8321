"""How hot loops are compiled.

Compiled code allocates nothing: Python hands it every array. That lets it run without numba's
reference counting, which would otherwise cost more than the arithmetic.
"""

import logging
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import event

from mer_planner.model.jit.cache import cache_folder
from mer_planner.model.jit.linking import KernelCompiler, make_callable

Function = TypeVar("Function", bound=Callable[..., Any])

_OPTIONS = {
    "_nrt": False,
    "no_cfunc_wrapper": True,
    "error_model": "numpy",
    # Not "nnan" or "ninf": kernels compare with infinity and must notice a NaN.
    # "reassoc" makes `math.isfinite` of a sum always true, so compare with infinity there too.
    "fastmath": {"contract", "arcp", "nsz", "reassoc"},
}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It is cached on disk and releases the GIL."""
    usual_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, cache_folder()
    try:
        options = {"cache": bool(cache_folder()), "nogil": True, "pipeline_class": KernelCompiler}
        return cast("Function", numba.njit(**options, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = usual_folder


def compiled(function: Function) -> Function:
    """Compile a function into the kernels that call it. Its arrays are `tables.Table`s there."""
    make_callable(function, _OPTIONS)
    return function


def inlined(function: Function) -> Function:
    """Like `compiled`, for a function so small that calling it would cost more than its body."""
    make_callable(function, {**_OPTIONS, "forceinline": True})
    return function


def cache_lacks(function: Callable[..., Any]) -> bool:
    """Whether there is a cache, and this kernel is not in it yet."""
    folder = cache_folder()
    is_missing = folder and not any(Path(folder).glob(f"*/*.{function.__name__}-*.nbc"))
    return bool(is_missing) and not numba.config.DISABLE_JIT


class _CompilationNotice(event.Listener):  # type: ignore[misc]
    """Explains the wait, the first time that one of our kernels is not in the cache."""

    given = False

    def on_start(self, started: event.Event) -> None:
        if not self.given and started.data["dispatcher"].__module__.startswith("mer_planner."):
            self.given = True
            logging.getLogger(__name__).warning(
                "Compiling the solver for this machine. This takes up to a minute%s.",
                " and happens once" if cache_folder() else "; set NUMBA_CACHE_DIR to keep it",
            )

    def on_end(self, _ended: event.Event) -> None:
        pass


event.register("numba:compile", _CompilationNotice())
