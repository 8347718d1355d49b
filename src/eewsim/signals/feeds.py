"""What one station gives the network during an episode, whichever kind of signal lies behind it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Protocol

import numpy as np

from eewsim.processing.detection import Detection, Plan, detect_each
from eewsim.processing.record import Record
from eewsim.processing.standard import standard_measures_of_each
from eewsim.processing.window import ticks_in

Gaps = tuple[tuple[float, float], ...]
"""Stretches of data that never reach the centre, each from just after its first time to its second."""


class Feed(Protocol):
    """What one station senses during an episode: a waveform, or picks with their measures."""

    end_s: float

    @property
    def record(self) -> Record | None:
        """The waveform, if there is one."""

    def detections(self, plan: Plan, gaps: Gaps = (), gain: float = 1.0) -> list[Detection]:
        """The picks and measures that a plan makes of the data that get through."""

    def standard(self, pick_s: float) -> dict[str, float]:
        """The standard measures after a pick, from the station's own unbroken copy of the data."""


class RecordFeed:
    """A waveform, made or recorded. Designs that share a station share its results."""

    def __init__(self, record: Record) -> None:
        self.record = record
        self.end_s = record.end_s
        self.detected: dict[tuple[str, Gaps, float], list[Detection]] = {}
        self.standards: dict[float, dict[str, float]] = {}

    def detections(self, plan: Plan, gaps: Gaps = (), gain: float = 1.0) -> list[Detection]:
        return detections_of(plan, [(self, gaps, gain)])[0]

    def within(self, gaps: Gaps) -> Gaps:
        """Those of the gaps that touch the record."""
        return gaps and tuple([gap for gap in gaps if gap[1] >= self.record.start_s and gap[0] < self.end_s])

    def standard(self, pick_s: float) -> dict[str, float]:
        return standards_of([(self, pick_s)])[0]


class PickFeed:
    """One pick with no waveform behind it, whose measures are given."""

    record: Record | None = None

    def __init__(
        self, detection: Callable[[Plan, float], Detection | None], standard: dict[str, float], end_s: float
    ) -> None:
        self._detection, self._standard, self.end_s = detection, standard, end_s

    def detections(self, plan: Plan, gaps: Gaps = (), gain: float = 1.0) -> list[Detection]:
        detection = self._detection(plan, gain)
        if detection is None:
            return []
        for start_s, end_s in gaps:
            if start_s < detection.pick_s <= end_s:
                return []
            if start_s >= detection.pick_s:
                gap_tick = min(detection.gap_tick, ticks_in(start_s - detection.pick_s) + 1)
                detection = replace(detection, gap_tick=gap_tick)
        return [detection]

    def standard(self, pick_s: float) -> dict[str, float]:
        return self._standard


def detections_of(plan: Plan, wanted: Sequence[tuple[Feed, Gaps, float]]) -> list[list[Detection]]:
    """The `detections` of each feed, with its gaps and gain. Waveforms are processed together, and only once."""
    found: list[list[Detection]] = []
    fresh: list[tuple[int, RecordFeed, Gaps, float]] = []
    for feed, gaps, gain in wanted:
        if not isinstance(feed, RecordFeed):
            found.append(feed.detections(plan, gaps, gain))
        elif (known := feed.detected.get((plan.key, gaps := feed.within(gaps), gain))) is not None:
            found.append(known)
        else:
            fresh.append((len(found), feed, gaps, gain))
            found.append([])
    if fresh:
        records = [_as_received(feed.record, gaps, gain) for _, feed, gaps, gain in fresh]
        for (k, feed, gaps, gain), detections in zip(fresh, detect_each(records, plan), strict=True):
            found[k] = feed.detected[plan.key, gaps, gain] = detections
    return found


def standards_of(wanted: Sequence[tuple[Feed, float]]) -> list[dict[str, float]]:
    """The `standard` measures of each feed after a pick. Waveforms are processed together, and only once."""
    fresh = [(f, pick_s) for f, pick_s in wanted if isinstance(f, RecordFeed) and pick_s not in f.standards]
    if fresh:
        measured = standard_measures_of_each([(feed.record, pick_s) for feed, pick_s in fresh])
        for (feed, pick_s), values in zip(fresh, measured, strict=True):
            feed.standards[pick_s] = values
    return [f.standards[pick_s] if isinstance(f, RecordFeed) else f.standard(pick_s) for f, pick_s in wanted]


def _as_received(record: Record, gaps: Gaps, gain: float) -> Record:
    if not gaps and gain == 1:
        return record
    samples = record.samples * np.float32(gain)
    for gap in gaps:
        first, last = (max(0, math.floor((time_s - record.start_s) * record.rate_hz) + 1) for time_s in gap)
        samples[:, first:last] = np.nan
    return replace(record, samples=samples, clip_level=record.clip_level * gain)
