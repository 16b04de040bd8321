"""How many threads search, and how they are run."""

import math
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from mer_planner.model.cores import usable_cores
from mer_planner.planning.limits import POLL_INTERVAL, Stage

Result = TypeVar("Result")

_REPEATABLE_THREADS = 2


def thread_count(stage: Stage) -> int:
    """Use every core, unless iterations are counted: those must repeat on any number of cores."""
    return _REPEATABLE_THREADS if math.isfinite(stage.limits.iterations) else usable_cores()


def run_in_threads(jobs: Sequence[Callable[[], Result]], stage: Stage) -> list[Result]:
    """Run jobs side by side, polling meanwhile. They must end soon once cancelled."""
    with ThreadPoolExecutor(len(jobs)) as pool:
        try:
            futures = [pool.submit(job) for job in jobs]
            stage.progress.poll(stage.limits)
            while wait(futures, POLL_INTERVAL).not_done:
                stage.progress.poll(stage.limits)
            return [future.result() for future in futures]
        except BaseException:
            stage.progress.is_cancelled = True
            raise
