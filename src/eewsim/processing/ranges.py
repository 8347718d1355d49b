"""How far the trace swings just after a pick: the measures behind EPIC's trigger checks."""

from typing import Annotated, Literal

import numpy as np
from numba import njit
from pydantic import Field

from eewsim.arrays import Floats, Ints
from eewsim.processing.measures import ColumnMeasure
from eewsim.processing.windows import Windows
from eewsim.scenario.schema.base import Positive, Seconds


class Swing(ColumnMeasure):
    """The range of vertical acceleration, from its lowest value to its highest, in cm/s².

    It is near zero after a spike or a step, which tells those from an earthquake.
    """

    kind: Literal["swing"] = "swing"
    from_s: Seconds = 0.1
    """The range is measured from this long after the pick."""
    window_s: Annotated[float, Field(ge=0.1, le=600)] = 0.2

    def series_of_each(self, windows: Windows) -> Floats:
        ends, first = self.ends(windows), windows.onset + round(self.from_s * windows.rate_hz)
        return running_ranges(windows.trace(ends, "acceleration", 0, self.highpass_hz), first, ends)


class HorizontalOverVertical(ColumnMeasure):
    """The range of acceleration on the stronger horizontal component, divided by that on the vertical.

    Its value is the lowest ratio since the pick, which is below 1 for a P wave.
    """

    kind: Literal["horizontal-over-vertical"] = "horizontal-over-vertical"
    window_s: Annotated[float, Field(ge=0.1, le=600)] = 1.0
    noisiest_cm_s2: Positive = 0.02
    """The ratio is left unknown where the noise before the pick is above this. Such sensors, MEMS among them, may
    notice only the S wave."""

    @property
    def components(self) -> int:
        return 3

    def series_of_each(self, windows: Windows) -> Floats:
        ends = self.ends(windows)
        unknown = np.full((ends.size, len(windows)), np.nan)
        if windows.components < 3:
            return unknown
        traces = [windows.trace(ends, "acceleration", component, self.highpass_hz) for component in range(3)]
        before = traces[0][: max(windows.onset // 2, 1)]
        quiet = np.einsum("ij,ij->j", before, before) <= len(before) * self.noisiest_cm_s2**2
        up, north, east = (running_ranges(each, windows.onset, ends) for each in traces)
        return np.fmin.accumulate(np.divide(np.maximum(north, east), up, out=unknown, where=quiet & (up > 0)))


@njit(cache=True)
def running_ranges(traces: Floats, first: int, ends: Ints) -> Floats:
    """Each column's largest minus least value from `first` up to each of `ends`; NaN until there are two."""
    out, start = np.empty((ends.size, traces.shape[1])), first
    least, largest = np.full(traces.shape[1], np.inf), np.full(traces.shape[1], -np.inf)
    for tick in range(ends.size):
        for i in range(start, ends[tick]):
            for k in range(least.size):
                least[k], largest[k] = min(least[k], traces[i, k]), max(largest[k], traces[i, k])
        start = max(start, ends[tick])
        for k in range(least.size):
            out[tick, k] = largest[k] - least[k] if ends[tick] > first + 1 else np.nan
    return out
