"""A second process compiles the kernels that an earthquake needs last, while the first compiles the others.

They meet through numba's cache on disk. If the second fails, the first merely compiles them all.
"""

import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

import numpy as np

from eewsim.algorithms.location.gridsearch import search
from eewsim.algorithms.presets.building import build_systems
from eewsim.compiling import on_compiling
from eewsim.network.packets import Transit, plain_stream
from eewsim.processing.detection import detect
from eewsim.processing.record import LEAD_S, Record
from eewsim.processing.standard import standard_measures
from eewsim.scenario.schema.equipment import Link


@contextmanager
def compiling_ahead() -> Iterator[None]:
    """Start that process if this one has to compile anything, and end it afterwards."""
    started: list[subprocess.Popen[bytes]] = []

    def start() -> None:
        import loky

        if not started and loky.cpu_count() > 1:
            with suppress(OSError):
                quiet = subprocess.DEVNULL
                command = [sys.executable, "-P", "-m", __name__]
                started.append(subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet))

    try:
        with on_compiling(start):
            yield
    finally:
        for process in started:
            process.kill()
            process.wait()


def exercise_kernels() -> None:
    """Pick, measure and locate something made up, with arguments of the types that a run gives."""
    samples = np.random.default_rng(0).standard_normal((3, 2000)).astype(np.float32)
    samples[:, 1000:] *= 100
    record = Record(0.0, 100.0, "acceleration", samples)
    detect(record, build_systems({"preset": "epic"})[0].plan)
    standard_measures(record, LEAD_S)
    table = np.arange(1001.0)[None] / 6
    search(np.eye(4) * [1, 1, 1, 0], np.empty((0, 3)), (table, table), np.array([8.0]), 0, 20.0)
    plain_stream(np.uint64(0), 0.0, 1.0, 1.0, *Transit.of(Link()))


if __name__ == "__main__":
    exercise_kernels()
