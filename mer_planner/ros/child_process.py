"""Child processes that cannot outlive their parent."""

import ctypes
import os
import sys

_PR_SET_PDEATHSIG = 1


def die_with(parent: int, signum: int) -> None:
    """Have Linux signal this process when `parent` ends, even by kill -9.

    A watchdog thread would not do: a solver that holds the GIL never lets it run.
    """
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signum))
    if os.getppid() != parent:
        os._exit(1)
