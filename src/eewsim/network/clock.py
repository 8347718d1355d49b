"""Waiting on SimPy's clock."""

from collections.abc import Generator

import simpy

Process = Generator[simpy.Event, object, None]


def until(env: simpy.Environment, time_s: float) -> Process:
    """Wait until the clock reads exactly a time, which one long wait may miss by rounding."""
    while env.now + (time_s - env.now) != time_s:
        yield env.timeout((time_s - env.now) / 2)
    yield env.timeout(time_s - env.now)
