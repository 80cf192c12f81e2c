"""Runs on a Dask cluster. Dask itself waits for ever for workers or a silent scheduler, so both are watched here."""

import logging
import time
from collections.abc import Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import contextmanager, suppress
from itertools import islice
from typing import Any

from islandmix.core.errors import InputError, IslandmixError
from islandmix.core.version import __version__
from islandmix.studies.tasks import Record, Task, run_task
from islandmix.studies.workers import Keyed, Runner, record_of

_CONNECT_S = 15
_ANSWER_S = 30
_WORKERS_S = 30  # long enough for a worker to restart
_POLL_S = 1
_CLOSE_S = 2


@contextmanager
def cluster_runner(address: str) -> Iterator[Runner]:
    try:
        from distributed import Client
    except ImportError:
        raise InputError('A scheduler needs Dask. Install it with: pip install ".[cluster]"') from None
    with _quiet_dask():
        try:
            client = Client(address, timeout=_CONNECT_S, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(f"scheduler: cannot reach {address} ({error}). Check that it is running.") from None
        try:
            yield _Cluster(client, address).run
        finally:
            with suppress(OSError):  # a lost scheduler does not answer the farewell either
                client.close(timeout=_CLOSE_S)


class _Cluster:
    def __init__(self, client: Any, address: str) -> None:
        self._client, self._address = client, address
        self._executor = client.get_executor(pure=False)

    def run(self, tasks: Iterable[Keyed]) -> Iterator[tuple[str, Record | None]]:
        waiting, running = iter(tasks), dict[Future[Record], str]()
        staffed_at = time.monotonic()
        while True:
            threads = self._threads()
            # Runs are sent even to an empty cluster, which may start workers only when it has work.
            for key, task in islice(waiting, max(3 * max(threads, 1) - len(running), 0)):
                with self._expecting_scheduler():
                    running[self._executor.submit(_run_in_this_release, task, __version__)] = key
            if not running:
                return
            ended = wait(running, timeout=_POLL_S, return_when=FIRST_COMPLETED).done
            for future in sorted(ended, key=Future.cancelled):  # what did finish is saved first
                yield running.pop(future), self._record(future)
            if threads or ended:
                staffed_at = time.monotonic()
            elif time.monotonic() - staffed_at > _WORKERS_S:
                raise InputError(
                    f"scheduler: {self._address} has had no workers for {_WORKERS_S} s. "
                    f"Start some with `dask worker {self._address}`, and run the same command again."
                )

    def _threads(self) -> int:
        if self._client.status != "running":
            raise self._lost()
        with self._expecting_scheduler():
            return int(sum(self._client.nthreads(callback_timeout=_ANSWER_S).values()))

    def _record(self, future: Future[Record]) -> Record | None:
        from distributed import KilledWorker

        if future.cancelled():
            raise self._lost()
        try:
            return record_of(future)
        except KilledWorker:
            return None
        except IslandmixError:
            raise
        except Exception as error:
            reason = str(error).partition("\n")[0]
            raise IslandmixError(
                f"scheduler: {self._address} cannot do a run ({type(error).__name__}: {reason}). "
                "Install the same release of islandmix on each of its machines."
            ) from None

    @contextmanager
    def _expecting_scheduler(self) -> Iterator[None]:
        try:
            yield
        except Exception as error:  # a closed client raises errors of many kinds
            if isinstance(error, OSError) or self._client.status != "running":
                raise self._lost() from None
            raise

    def _lost(self) -> IslandmixError:
        return IslandmixError(
            f"scheduler: the connection to {self._address} was lost. "
            "Check that it is running, and run the same command again."
        )


def _run_in_this_release(task: Task, version: str) -> Record:
    if version != __version__:
        raise InputError(f"A worker has islandmix {__version__}, not {version}. Install the same release on each.")
    return run_task(task)


@contextmanager
def _quiet_dask() -> Iterator[None]:
    """Dask logs a traceback for each call that a lost scheduler leaves open."""
    names = [name for name in logging.root.manager.loggerDict if name.partition(".")[0] in ("distributed", "tornado")]
    levels = {logger: logger.level for logger in map(logging.getLogger, names)}
    for logger in levels:
        logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)
