"""The clock of one run: its time limit, Ctrl-C, and progress reports."""

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass


@dataclass(frozen=True)
class Progress:
    """What a run is doing, with its best cost and proven bound so far."""

    stage: str
    cost: float | None = None
    bound: float | None = None

    @property
    def gap(self) -> float | None:
        return None if self.cost is None or self.bound is None else relative_gap(self.cost, self.bound)


ProgressCallback = Callable[[Progress], None]


def relative_gap(cost: float, bound: float) -> float:
    """Exports can make either figure negative."""
    return (cost - bound) / max(abs(cost), abs(bound)) if bound < cost else 0.0


class Clock:
    def __init__(self, time_limit_s: float | None = None, progress: ProgressCallback | None = None) -> None:
        self.time_limit_s = time_limit_s
        self._interrupt = threading.Event()
        self._progress = progress
        self._started = time.perf_counter()
        self._loading_s = 0.0

    @property
    def interrupted(self) -> bool:
        return self._interrupt.is_set()

    def fresh(self, time_limit_s: float | None, label: str = "") -> "Clock":
        """A clock with its own clock that shares Ctrl-C. With a label, it reports only that."""
        progress = self._progress
        clock = Clock(time_limit_s, (lambda _: progress(Progress(label))) if label and progress else progress)
        clock._interrupt = self._interrupt
        return clock

    def part(self, share: float = 1.0, at_most_s: float = math.inf, label: str = "") -> "Clock":
        """A clock for one stage, which may use this share of the remaining time."""
        return self.fresh(min(share * self.remaining_s, at_most_s), label)

    @property
    def elapsed_s(self) -> float:
        return time.perf_counter() - self._started

    @property
    def working_s(self) -> float:
        """Elapsed time less imports and compiling."""
        return self.elapsed_s - self._loading_s

    @property
    def remaining_s(self) -> float:
        if self.interrupted:
            return 0.0
        return math.inf if self.time_limit_s is None else max(0.0, self.time_limit_s - self.elapsed_s)

    @property
    def expired(self) -> bool:
        return self.remaining_s == 0

    def report(self, stage: str, cost: float = math.inf, bound: float | None = None) -> None:
        if self._progress:
            self._progress(Progress(stage, cost if math.isfinite(cost) else None, bound))

    @contextmanager
    def loading(self) -> Iterator[None]:
        """Wraps late imports: they count against the time limit, but not as work."""
        before_s = self.elapsed_s
        yield
        self._loading_s += self.elapsed_s - before_s

    @contextmanager
    def catching_interrupt(self, enabled: bool = True) -> Iterator[None]:
        """The first Ctrl-C ends the run as a time limit would; the second aborts it."""
        if not enabled or threading.current_thread() is not threading.main_thread():
            yield
            return

        def stop(*_: object) -> None:
            if self.interrupted:
                raise KeyboardInterrupt
            self._interrupt.set()

        previous = signal.signal(signal.SIGINT, stop)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, previous)
