"""A station: it waits for its data, and hands what it has measured to its link."""

import math
from collections.abc import Callable, Generator
from typing import NamedTuple

import simpy

from eewsim.algorithms.messages import Reading
from eewsim.algorithms.system import System
from eewsim.network.telemetry import Uplink
from eewsim.processing.detection import Detection
from eewsim.processing.window import TICK_S, ticks_in

WORTH_SENDING = 1.1
"""After the P window, a station reports only when a peak has grown by this factor, and once more at the end."""

Process = Generator[simpy.Event, object, None]


class Parcel(NamedTuple):
    """A reading on its way, with the true times of its journey. The centre is shown the reading alone."""

    reading: Reading
    pick_s: float
    ready_s: float
    sent_s: float
    arrives_s: float


def report(env: simpy.Environment, parcels: list[Parcel], send: Callable[[Parcel], None]) -> Process:
    """Send each reading of a pick when its data are in hand and its packet is full."""
    for parcel in parcels:
        yield env.timeout(max(0.0, parcel.sent_s - env.now))
        send(parcel)


def parcels_of(
    station: int, detection: Detection, system: System, uplink: Uplink, clock_error_s: float
) -> list[Parcel]:
    """The readings that a pick will give. Of those that share a packet, only the longest matters."""
    journeys: dict[float, tuple[int, float, float]] = {}
    for tick in _ticks_due(detection, system):
        ready_s = max(detection.pick_s + tick * TICK_S, detection.detected_s)
        sent_s, arrives_s = uplink.carry(ready_s)
        if arrives_s < math.inf:
            journeys[sent_s] = tick, ready_s, arrives_s
    whole_tick = min(detection.gap_tick, detection.clip_tick) - 1
    p_ticks = ticks_in(system.plan.p_window_s)
    return [
        Parcel(
            Reading(
                station,
                detection.pick_s + clock_error_s,
                system.plan.rows,
                detection.series[:, : tick + 1].copy(),
                min(tick, whole_tick),
                detection.clip_tick <= min(tick, p_ticks),
                detection.source,
            ),
            detection.pick_s,
            ready_s,
            sent_s,
            arrives_s,
        )
        for sent_s, (tick, ready_s, arrives_s) in journeys.items()
    ]


def _ticks_due(detection: Detection, system: System) -> list[int]:
    plan, last = system.plan, detection.series.shape[1] - 1
    step, p_ticks, all_ticks = ticks_in(system.report_s), ticks_in(plan.p_window_s), ticks_in(plan.length_s)
    due = [tick for tick in (*range(0, p_ticks, step), p_ticks) if tick <= last]
    if last > p_ticks:
        sent, *later = detection.series[plan.shaking_rows, p_ticks::step].T.tolist()
        for count, peaks in enumerate(later, start=1):
            if any(new > WORTH_SENDING * old for new, old in zip(peaks, sent, strict=True)):
                due.append(p_ticks + count * step)
                sent = peaks
        if last == all_ticks != due[-1]:
            due.append(last)
    return due
