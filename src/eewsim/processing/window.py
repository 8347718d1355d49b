"""The samples around one pick, from which its measures are taken."""

import math
from functools import lru_cache

import numpy as np
from numba import njit

from eewsim.arrays import Floats, Ints
from eewsim.processing.filters import centred, differences, filtered, ground_motion, lowpass, pendulum
from eewsim.processing.record import LEAD_S, Record

TICK_S = 0.1
"""A measure's running value is kept this often after the pick."""
ROWS = {"velocity": 0, "displacement": 1}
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
        self._motions: dict[tuple[int, float], Floats] = {}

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
        quantity = self.record.quantity
        if once and motion == "displacement":
            section = pendulum(quantity, highpass_hz, self.rate_hz)
            trace = filtered(centred(self._samples(component), self.onset), section)
        elif motion == quantity == "acceleration":
            trace = centred(self._samples(component), self.onset)
        else:
            if (rows := self._motions.get((component, highpass_hz))) is None:
                fused_hz = lowpass_hz if motion == "velocity" else None
                rows = self._motions[component, highpass_hz] = ground_motion(
                    self._samples(component), self.onset, quantity, self.rate_hz, highpass_hz, fused_hz
                )
                if len(rows) == 3:
                    return rows[2]
            trace = differences(rows[0]) * self.rate_hz if motion == "acceleration" else rows[ROWS[motion]]
        return trace if lowpass_hz is None else filtered(trace, lowpass(lowpass_hz, self.rate_hz))

    def _samples(self, component: int) -> Floats:
        return self.record.samples[component, self.first : self.first + self.ends.item(-1)]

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
