"""When a search must end: its limits, its progress, and what that leaves for each stage."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import NamedTuple

POLL_INTERVAL = 0.05  # seconds between calls to the callbacks
_LEAST_SEARCH = 0.5  # of the time that went into preparing it


class Limits(NamedTuple):
    """What one call to `plan` may use."""

    seconds: float = math.inf
    iterations: float = math.inf  # for each thread
    stops_early: bool = False  # when the search keeps finding the same route


@dataclass
class Progress:
    """How far one call to `plan` has come. Only the calling thread may `poll`."""

    on_progress: Callable[[float, float], None] | None = None
    cancelled: Callable[[], bool] | None = None
    started: float = field(default_factory=time.monotonic)
    finishing_time: float = 0.0  # needed after the search, as estimated from earlier steps
    preparing_time: float = 0.0  # of the latest search on a site
    owes_search: bool = False  # the route so far is too poor to return, even if the time is up
    fixed_energy: float = 0.0
    energy: float = math.inf  # the least so far, less `fixed_energy`
    iterations: int = 0
    is_cancelled: bool = False
    _polled: float = -math.inf

    @property
    def elapsed(self) -> float:
        """Seconds since the start."""
        return time.monotonic() - self.started

    def found(self, energy: float) -> None:
        """Note the energy of a route."""
        self.energy = min(self.energy, energy)

    def poll(self, limits: Limits) -> None:
        """Tell the caller how far we are and ask whether to go on, unless we just did."""
        if self.elapsed < self._polled + POLL_INTERVAL:
            return
        self._polled = self.elapsed
        if self.on_progress is not None and math.isfinite(self.energy):
            done = max(self.elapsed / limits.seconds, self.iterations / limits.iterations)
            self.on_progress(min(done, 1.0), self.energy + self.fixed_energy)
        if self.cancelled is not None and self.cancelled():
            self.is_cancelled = True

    @contextmanager
    def unreported(self) -> Iterator[None]:
        """Say nothing of the energies found meanwhile, and forget them."""
        on_progress, energy, self.on_progress = self.on_progress, self.energy, None
        yield
        self.on_progress, self.energy = on_progress, energy


@dataclass(frozen=True)
class Stage:
    """The stopping criterion of a solver: the limits, less what is reserved for later stages."""

    limits: Limits = field(default_factory=Limits)
    progress: Progress = field(default_factory=Progress)
    _reserves: tuple[Limits, ...] = ()
    _reserved_iterations: float = 0.0
    _earliest_end: float = 0.0

    @property
    def seconds_left(self) -> float:
        """Seconds until the stage has to end."""
        reserved = self.progress.finishing_time + sum(later.seconds for later in self._reserves)
        end = max(self.limits.seconds - reserved, self._earliest_end)
        return max(end - self.progress.elapsed, 0.0)

    @property
    def iterations_left(self) -> float:
        """Iterations that each thread may still make."""
        return max(self.limits.iterations - self._reserved_iterations - self.progress.iterations, 0)

    @property
    def is_over(self) -> bool:
        """Whether it is cancelled or out of time. Any thread may ask."""
        return self.progress.is_cancelled or self.seconds_left == 0

    def leaving(self, share: float) -> "Stage":
        """Return a first part of this stage, which leaves this share of what is left."""
        seconds, iterations = (
            share * left if math.isfinite(left) else 0.0
            for left in (self.seconds_left, self.iterations_left)
        )
        reserves = (*self._reserves, Limits(seconds, iterations))
        return Stage(self.limits, self.progress, reserves, self._reserved_iterations + iterations)

    def searches(self, most: int) -> Iterator["Stage"]:
        """Share the stage among searches on a site, for as long as one is worth preparing."""
        progress = self.progress
        for done in range(most):
            is_late = self.seconds_left <= 2 * progress.preparing_time
            if progress.is_cancelled or (is_late and not progress.owes_search):
                return
            progress.owes_search = False
            yield self.leaving(1 - 1 / (most - done))

    def prepared(self, began: float) -> "Stage":
        """Return the stage for a search that has been prepared since then. It always gets time."""
        now = self.progress.elapsed
        self.progress.preparing_time = now - began
        return replace(self, _earliest_end=now + _LEAST_SEARCH * (now - began))


class Phase:
    """One cooling, in a share of a stage's iterations if those are limited, or else of its time."""

    def __init__(self, stage: Stage, share: float) -> None:
        self.stage, self._started = stage, time.monotonic()
        is_counted = math.isfinite(stage.limits.iterations)
        self.iterations = math.ceil(share * stage.iterations_left) if is_counted else math.inf
        self.seconds = math.inf if is_counted else share * stage.seconds_left

    def done(self, iterations: int) -> float:
        """Return how far a thread is after this many iterations: 1 or more when it must stop."""
        if self.stage.is_over or self.seconds <= 0 or self.iterations <= 0:
            return 1.0
        return max((time.monotonic() - self._started) / self.seconds, iterations / self.iterations)
