"""How far the trace swings just after a pick: the measures behind EPIC's trigger checks."""

from typing import Annotated, Literal

import numpy as np
from numba import njit
from pydantic import Field

from eewsim.arrays import Floats, Ints
from eewsim.processing.measures import Measure
from eewsim.processing.window import Window
from eewsim.scenario.schema.base import Positive, Seconds


class Swing(Measure):
    """The range of vertical acceleration, from its lowest value to its highest, in cm/s².

    It is near zero after a spike or a step, which tells those from an earthquake.
    """

    kind: Literal["swing"] = "swing"
    from_s: Seconds = 0.1
    """The range is measured from this long after the pick."""
    window_s: Annotated[float, Field(ge=0.1, le=600)] = 0.2

    def series(self, window: Window) -> Floats:
        first = window.onset + round(self.from_s * window.rate_hz)
        return running_range(window.trace("acceleration", 0, self.highpass_hz), first, self.ends(window))


class HorizontalOverVertical(Measure):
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

    def series(self, window: Window) -> Floats:
        ends = self.ends(window)
        before = window.trace("acceleration", 0, self.highpass_hz)[: max(window.onset // 2, 1)]
        if window.components < 3 or before @ before > before.size * self.noisiest_cm_s2**2:
            return np.full(ends.size, np.nan)
        up, north, east = (
            running_range(window.trace("acceleration", component, self.highpass_hz), window.onset, ends)
            for component in range(3)
        )
        ratio = np.divide(np.maximum(north, east), up, out=np.full(ends.size, np.nan), where=up > 0)
        return np.fmin.accumulate(ratio)


@njit(cache=True)
def running_range(trace: Floats, first: int, ends: Ints) -> Floats:
    """Largest minus least value from `first` up to each of `ends`; NaN until there are two."""
    out = np.full(ends.size, np.nan)
    for tick in range(ends.size):
        if ends[tick] > first + 1:
            out[tick] = np.ptp(trace[first : ends[tick]])
    return out
