"""Tasks spread over this process, this machine's cores, or a Dask cluster. All give the same results."""

import os
import signal
import threading
import time
from collections.abc import Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import closing
from itertools import islice
from typing import Any, Protocol, TypeVar

from eewsim.study.simulation import Simulator
from eewsim.study.world import World

WORTH_WORKERS_S = 8.0
"""Starting workers takes some seconds, so by default less work than this stays in one process."""
RESTARTS = 3
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"), "1"
)


class Work(Protocol):
    def perform(self, simulator: Simulator) -> Any: ...


W = TypeVar("W", bound=Work)

_simulator: Simulator | None = None
"""A worker process's own."""


def perform_all(
    simulator: Simulator, tasks: Iterable[W], workers: int | None = None, scheduler: str | None = None
) -> Generator[tuple[W, Any], None, None]:
    """Each task with its result, in the order in which they finish. `workers` defaults to all cores."""
    waiting = list(tasks)[::-1]
    if scheduler:
        from eewsim.study.cluster import perform_on_cluster

        yield from perform_on_cluster(simulator.world, waiting[::-1], scheduler)
        return
    count, done = workers or _cores(), 0
    while waiting:
        # The first task compiles the kernels for everyone; the later ones show how long the rest would take.
        task, started_s = waiting.pop(), time.perf_counter()
        yield task, task.perform(simulator)
        done += 1
        left_s = (time.perf_counter() - started_s) * len(waiting)
        if count > 1 and len(waiting) > 1 and (workers or (done > 1 and left_s > WORTH_WORKERS_S)):
            with closing(_in_processes(simulator.world, waiting[::-1], min(count, len(waiting)))) as results:
                yield from results
            return


def _cores() -> int:
    import loky

    return int(loky.cpu_count())


def _in_processes(world: World, tasks: list[W], count: int) -> Generator[tuple[W, Any], None, None]:
    """Loky spawns its workers on every system, and unlike multiprocessing does not run the caller's script again."""
    from loky import ProcessPoolExecutor

    unfinished = dict(enumerate(tasks))
    for attempt in range(RESTARTS + 1):
        pool = ProcessPoolExecutor(
            count, initializer=_start_worker, initargs=(world, os.getpid()), env=ONE_THREAD
        )
        queue = iter(list(unfinished.items()))
        running: dict[Future[Any], int] = {}
        try:
            while unfinished:
                for number, task in islice(queue, 3 * count - len(running)):
                    running[pool.submit(_perform, task)] = number
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    result = future.result()
                    yield unfinished.pop(running.pop(future)), result
            return
        except BrokenExecutor as error:
            if attempt == RESTARTS:
                raise RuntimeError(
                    "workers keep dying, perhaps for lack of memory; try fewer with --workers"
                ) from error
        finally:
            pool.shutdown(wait=True, kill_workers=bool(unfinished))


def _start_worker(world: World, parent: int) -> None:
    global _simulator
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    threading.Thread(target=_leave_with, args=(parent,), daemon=True).start()
    _simulator = Simulator(world)


def _leave_with(parent: int) -> None:
    """A worker whose parent was killed would otherwise wait for ever."""
    while os.name == "nt" or os.getppid() == parent:
        time.sleep(1.0)
    os._exit(1)


def _perform(task: Work) -> Any:
    assert _simulator is not None
    return task.perform(_simulator)
