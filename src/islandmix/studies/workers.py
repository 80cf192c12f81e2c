"""Where runs are done: local processes, or a Dask cluster. Only a few are under way at once, so memory stays flat."""

import os
import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, wait
from contextlib import contextmanager
from itertools import islice
from typing import Any

from islandmix.core.errors import InputError
from islandmix.core.version import __version__
from islandmix.studies.tasks import Record, Task, run_task

Keyed = tuple[str, Task]
# Yields each run as it ends. A record of None means that the run kept killing its worker.
Runner = Callable[[Iterable[Keyed]], Iterator[tuple[str, Record | None]]]

_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")
_CONNECT_S = 15


def _start_worker(study_pid: int) -> None:
    def end_with_study() -> None:
        while os.getppid() == study_pid:
            time.sleep(1)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the study ends its workers itself, unless it is killed
    if os.getppid() == study_pid:  # a launcher may stand between them
        threading.Thread(target=end_with_study, daemon=True).start()


@contextmanager
def local_runner(workers: int | None) -> Iterator[Runner]:
    """loky starts workers without importing the user's script again, so that needs no `__main__` guard."""
    import loky

    count, pools = workers or loky.cpu_count(), list[Any]()

    def submit(task: Task) -> Any:
        if not pools:
            pools.append(
                loky.ProcessPoolExecutor(count, initializer=_start_worker, initargs=(os.getpid(),), env=_ONE_THREAD)
            )
        return pools[0].submit(run_task, task)

    def close(*, kill: bool = True) -> None:
        if pools:
            pools.pop().shutdown(kill_workers=kill)

    def run(tasks: Iterable[Keyed]) -> Iterator[tuple[str, Record | None]]:
        waiting, running = iter(tasks), dict[Any, Keyed]()
        while True:
            suspects: list[Keyed] = []
            try:
                for item in islice(waiting, 3 * count - len(running)):
                    suspects = [item]
                    running[submit(item[1])], suspects = item, []
                if not running:
                    return
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    record = future.result()
                    yield running.pop(future)[0], record
            except BrokenExecutor:  # any run under way may be the cause, so each is tried alone
                suspects, running = [*suspects, *running.values()], {}
                close()
                for key, task in suspects:
                    try:
                        yield key, submit(task).result()
                    except BrokenExecutor:
                        close()
                        yield key, None

    try:
        yield run
        close(kill=False)
    finally:
        close()


def _run_in_this_release(task: Task, version: str) -> Record:
    if version != __version__:
        raise InputError(f"A worker has islandmix {__version__}, not {version}. Install the same release on each.")
    return run_task(task)


@contextmanager
def cluster_runner(address: str) -> Iterator[Runner]:
    try:
        from distributed import Client, KilledWorker, as_completed
    except ImportError:
        raise InputError('A scheduler needs Dask. Install it with: pip install ".[cluster]"') from None
    try:
        client = Client(address, timeout=_CONNECT_S, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"scheduler: cannot reach {address} ({error}). Check that it is running.") from None

    def run(tasks: Iterable[Keyed]) -> Iterator[tuple[str, Record | None]]:
        waiting, keys, ending = iter(tasks), dict[Any, str](), as_completed(loop=client.loop)

        def top_up() -> None:
            room = 3 * max(sum(client.nthreads().values()), 1) - len(keys)
            for key, task in islice(waiting, max(room, 0)):
                future = client.submit(_run_in_this_release, task, __version__, key=f"islandmix-{os.urandom(8).hex()}")
                keys[future] = key
                ending.add(future)

        top_up()
        for future in ending:
            try:
                record = future.result()
            except KilledWorker:
                record = None
            yield keys.pop(future), record
            top_up()

    with client:
        yield run
