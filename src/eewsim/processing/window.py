"""The samples around one pick, from which its measures are taken."""

import math
from functools import lru_cache

import numpy as np
from numba import njit

from eewsim.arrays import Floats, Ints
from eewsim.processing.filters import RECORDED, UNCHANGED, Motion, centred, derivation, filtered
from eewsim.processing.record import LEAD_S, Record

TICK_S = 0.1
"""A measure's running value is kept this often after the pick."""
CLIPPED_SHARE = 0.98


def ticks_in(seconds: float) -> int:
    """Whole ticks in a time, forgiving rounding.

    >>> ticks_in(0.3)
    3
    """
    return int(seconds / TICK_S + 1e-6)


def window_start(record: Record, pick_s: float) -> tuple[int, int]:
    """The first sample of a pick's window in its record, and how many samples later the pick is."""
    at = round((pick_s - record.start_s) * record.rate_hz)
    first = max(0, at - round(LEAD_S * record.rate_hz))
    return first, at - first


def tick_ends(onset: int, length_s: float, rate_hz: float, available: int) -> Ints:
    """For each tick that the `available` samples reach, how many of them are known by then."""
    ends = onset + _tick_ends(ticks_in(length_s), rate_hz)
    return ends[: ends.searchsorted(available, side="right")]


@lru_cache(maxsize=64)
def _tick_ends(ticks: int, rate_hz: float) -> Ints:
    return (np.arange(ticks + 1) * TICK_S * rate_hz + 1e-6).astype(np.int64) + 1


class Window:
    """The samples around one pick, as a `Measure` sees them.

    `rate_hz` is the sampling rate, and `onset` the index of the pick in every trace. Traces begin a few seconds
    before the pick, and end with the longest measure's window or with the record.
    """

    def __init__(self, record: Record, pick_s: float, length_s: float) -> None:
        self.record = record
        self.rate_hz = record.rate_hz
        self.pick_s, self.length_s = pick_s, length_s
        self.first, self.onset = window_start(record, pick_s)
        """`onset` is the position of the pick in every trace."""
        self.ends: Ints = tick_ends(self.onset, length_s, self.rate_hz, record.samples.shape[1] - self.first)
        """For each tick that the record reaches, how many samples of a trace are known by then."""
        self._motions: dict[tuple[Motion, int], Floats] = {}

    @property
    def components(self) -> int:
        return int(self.record.samples.shape[0])

    def trace(
        self,
        motion: str,
        component: int = 0,
        highpass_hz: float = 0.075,
        lowpass_hz: float | None = None,
        once: bool = False,
    ) -> Floats:
        """Return the `"acceleration"` (cm/s²), `"velocity"` (cm/s) or `"displacement"` (cm) of one component.

        Components 0, 1 and 2 are up, north and east. Displacement is high-passed after each integration, or only
        once if `once` is true.
        """
        return self._trace(Motion(motion, highpass_hz, lowpass_hz, once), component).copy()

    def _trace(self, motion: Motion, component: int) -> Floats:
        if (motion, component) not in self._motions:
            if motion == RECORDED:
                trace = centred(
                    self.record.samples[component, self.first : self.first + self.ends[-1]], self.onset
                )
            else:
                source, section = derivation(motion, self.record.quantity, self.rate_hz)
                trace = self._trace(source, component)
                trace = trace if section is UNCHANGED else filtered(trace, section)
            self._motions[motion, component] = trace
        return self._motions[motion, component]

    def spoiled_at(self) -> tuple[int, int]:
        """The first tick that holds a gap in the vertical, and the first that holds a clipped sample.

        Either is the number of ticks where there is none.
        """
        vertical = self.record.samples[0, self.first :]
        return spoiled_at(vertical, self.onset, self.ends, CLIPPED_SHARE * self.record.clip_level)


@njit(cache=True)
def spoiled_at(samples: Floats, onset: int, ends: Ints, clip_level: float) -> tuple[int, int]:
    """The first tick with a gap, and the first with a clipped sample; or else the number of ticks."""
    gap = clip = ends.size
    start, since, spoiled = onset, samples[onset : ends[-1] if ends.size else 0], False
    for i in range(since.size):  # with no early exit, this loop vectorises
        spoiled |= not abs(since[i]) < clip_level
    for tick in range(ends.size if spoiled else 0):
        for sample in samples[start : ends[tick]]:
            if math.isnan(sample):
                gap = min(gap, tick)
            elif abs(sample) >= clip_level:
                clip = min(clip, tick)
        start = ends[tick]
    return gap, clip
