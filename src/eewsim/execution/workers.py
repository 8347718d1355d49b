"""Tasks spread over this process, this machine's cores, or a Dask cluster. All give the same results."""

import os
import time
from collections import deque
from collections.abc import Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from typing import Any

from eewsim.errors import Warn, warn_in_python
from eewsim.execution import spawned
from eewsim.execution.packing import pack
from eewsim.execution.spawned import W
from eewsim.simulation.run_time import estimated_run_s
from eewsim.simulation.simulator import Simulator

WORTH_WORKERS_S = 8.0
"""Starting workers takes some seconds, so by default less work than this stays in one process."""
SURELY_WORTH_WORKERS_S = 25.0
"""With this estimate they are started at once, without timing any task first."""
IN_HAND, RESTARTS = 3, 3
ONE_THREAD = dict.fromkeys(
    ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "NUMBA_NUM_THREADS"), "1"
)


def perform_all(
    simulator: Simulator,
    tasks: Iterable[W],
    workers: int | None = None,
    scheduler: str | None = None,
    warn: Warn = warn_in_python,
) -> Generator[tuple[W, Any], None, None]:
    """Each task with its result, in the order in which they finish. `workers` defaults to all cores."""
    waiting = deque(tasks)
    if scheduler:
        from eewsim.execution.cluster import perform_on_cluster

        yield from perform_on_cluster(simulator.world, list(waiting), scheduler, warn)
        return
    count, done = workers or _cores(), 0
    worth_workers = bool(workers) or estimated_run_s(simulator.world) > SURELY_WORTH_WORKERS_S
    while waiting and not (worth_workers and count > 1 and len(waiting) > 2):
        task, started_s = waiting.popleft(), time.perf_counter()
        yield task, task.perform(simulator)
        # The first task loads the kernels; the later ones show how long the rest would take.
        done += 1
        worth_workers |= done > 1 and (time.perf_counter() - started_s) * len(waiting) > WORTH_WORKERS_S
    if waiting:
        waiting.reverse()  # the last are the largest earthquakes, and ending on them would leave cores idle
        yield from _with_helpers(simulator, waiting, min(count, len(waiting) - 1) - 1)


def _cores() -> int:
    import loky

    return int(loky.cpu_count())


def _with_helpers(
    simulator: Simulator, waiting: deque[W], helpers: int
) -> Generator[tuple[W, Any], None, None]:
    """This process works too, since it is ready seconds before any other.

    Loky spawns its workers on every system, and unlike multiprocessing does not run the caller's script again.
    """
    from loky import ProcessPoolExecutor
    from threadpoolctl import ThreadpoolController

    threads, world = ThreadpoolController(), pack(simulator.world)

    def perform_here() -> tuple[W, Any]:
        task = waiting.popleft()
        with threads.limit(limits=1):
            return task, task.perform(simulator)

    for attempt in range(RESTARTS + 1):
        pool = ProcessPoolExecutor(
            helpers, initializer=spawned.start, initargs=(world, os.getpid()), env=ONE_THREAD
        )
        running: dict[Future[Any], W] = {}
        try:
            pool.submit(os.getpid)  # they start up while the first task compiles the kernels for everyone
            yield perform_here()
            while waiting or running:
                # Each helper has tasks in hand for while this process is busy, but fewer towards the end.
                while waiting and len(running) < helpers * min(IN_HAND, 1 + len(waiting) // (helpers + 1)):
                    future = pool.submit(spawned.perform, waiting[0])
                    running[future] = waiting.popleft()
                finished = wait(running, 0 if waiting else None, FIRST_COMPLETED).done
                for future in finished:
                    result = future.result()
                    yield running.pop(future), result
                if waiting and not finished:
                    yield perform_here()
            return
        except BrokenExecutor as error:
            waiting.extend(running.values())
            if attempt == RESTARTS:
                raise RuntimeError(
                    "workers keep dying, perhaps for lack of memory; try fewer with --workers"
                ) from error
        finally:
            pool.shutdown(wait=True, kill_workers=bool(waiting or running))
