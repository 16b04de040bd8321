"""How long a search may go on, and how it keeps in touch with its caller."""

import math
import os
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

Result = TypeVar("Result")

_POLL = 0.05  # seconds between calls to the caller's callbacks
_REPEATABLE_LANES = 2
_CPU_QUOTA = Path("/sys/fs/cgroup/cpu.max")


def usable_cores() -> int:
    """Count the cores that this process may run on, and that its container pays for."""
    has_affinity = hasattr(os, "sched_getaffinity")
    cores = len(os.sched_getaffinity(0)) if has_affinity else os.cpu_count() or 1
    try:
        quota, period = map(int, _CPU_QUOTA.read_text().split())
    except (OSError, ValueError):  # there is no such file, or its quota is "max"
        return cores
    return min(cores, math.ceil(quota / period))


@dataclass
class Budget:
    """The limits of one call to `plan`. Only the calling thread runs the callbacks.

    Attributes:
        seconds: The time limit, counted from `started`.
        iterations: The trials that each lane may make.
        stops_when_easy: Whether the search may end early when it keeps finding the same route.
        reserve: Seconds to hold back for finishing the route.
        energy: The least energy found so far, less `fixed_energy`.
    """

    seconds: float = math.inf
    iterations: float = math.inf
    on_progress: Callable[[float, float], None] | None = None
    cancelled: Callable[[], bool] | None = None
    stops_when_easy: bool = False
    fixed_energy: float = 0.0
    started: float = field(default_factory=time.monotonic)
    reserve: float = 0.0
    energy: float = math.inf
    iterations_done: int = 0
    halted: bool = False
    _iterations_held: float = 0.0
    _polled: float = -math.inf

    @property
    def elapsed(self) -> float:
        """Seconds since the start."""
        return time.monotonic() - self.started

    @property
    def seconds_left(self) -> float:
        """Seconds until the search has to end."""
        return self.seconds - self.reserve - self.elapsed

    @property
    def iterations_left(self) -> float:
        """Trials that each lane may still make."""
        return max(self.iterations - self._iterations_held - self.iterations_done, 0)

    @property
    def is_over(self) -> bool:
        """Whether the search must end now. Any thread may ask."""
        return self.halted or self.seconds_left <= 0

    @property
    def lanes(self) -> int:
        """How many threads search. Counted iterations must repeat on any number of cores."""
        return _REPEATABLE_LANES if math.isfinite(self.iterations) else usable_cores()

    def found(self, energy: float) -> None:
        """Note the energy of a route."""
        self.energy = min(self.energy, energy)

    def poll(self) -> None:
        """Tell the caller how far we are and ask whether to go on, unless we just did."""
        if self.elapsed < self._polled + _POLL:
            return
        self._polled = self.elapsed
        if self.on_progress is not None and math.isfinite(self.energy):
            done = max(self.elapsed / self.seconds, self.iterations_done / self.iterations)
            self.on_progress(min(done, 1.0), self.energy + self.fixed_energy)
        if self.cancelled is not None and self.cancelled():
            self.halted = True

    def run(self, jobs: Sequence[Callable[[], Result]]) -> list[Result]:
        """Run jobs side by side, polling meanwhile. They must end soon once `is_over`."""
        with ThreadPoolExecutor(len(jobs)) as pool:
            try:
                futures = [pool.submit(job) for job in jobs]
                self.poll()
                while wait(futures, _POLL).not_done:
                    self.poll()
                return [future.result() for future in futures]
            except BaseException:
                self.halted = True
                raise

    @contextmanager
    def holding_back(self, share: float) -> Iterator[None]:
        """Keep this share of what is left for afterwards."""
        seconds, iterations = (
            share * max(left, 0) if math.isfinite(left) else 0.0
            for left in (self.seconds_left, self.iterations_left)
        )
        self.reserve += seconds
        self._iterations_held += iterations
        yield
        self.reserve -= seconds
        self._iterations_held -= iterations

    @contextmanager
    def unreported(self) -> Iterator[None]:
        """Say nothing of the energies found meanwhile, which are not those of a valid route."""
        on_progress, energy, self.on_progress = self.on_progress, self.energy, None
        yield
        self.on_progress, self.energy = on_progress, energy

    def stint(self, share: float) -> "Stint":
        """Begin a part of the search that takes this share of what is left."""
        if math.isfinite(self.iterations):
            return Stint(self, math.inf, math.ceil(share * self.iterations_left))
        return Stint(self, share * self.seconds_left, math.inf)


@dataclass(frozen=True)
class Stint:
    """A part of a search, measured in iterations if those are limited, and else in seconds."""

    budget: Budget
    seconds: float
    iterations: float
    started: float = field(default_factory=time.monotonic)

    def progress(self, iterations: int) -> float:
        """Return how far a lane is after this many iterations: 1 or more when it must stop."""
        if self.budget.is_over or self.seconds <= 0 or self.iterations <= 0:
            return 1.0
        return max((time.monotonic() - self.started) / self.seconds, iterations / self.iterations)
