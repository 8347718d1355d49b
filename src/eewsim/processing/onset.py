"""What the first seconds of P tell one station: where it came from, and whether it stands out of the drift."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from eewsim.arrays import Floats
from eewsim.processing.measures import Measure, running_peak
from eewsim.processing.window import TICK_S, Window
from eewsim.scenario.schema.base import Positive


class BackAzimuth(Measure):
    """The direction to the source, in degrees east of north (Nakamura 1988). NaN without horizontal channels.

    P moves the ground up and away from the source, or down and towards it.
    """

    kind: Literal["back-azimuth"] = "back-azimuth"
    window_s: Annotated[float, Field(ge=0.1, le=600)] = 0.6
    highpass_hz: Positive = 0.5

    @property
    def components(self) -> int:
        return 3

    def series(self, window: Window) -> Floats:
        last = self.ends(window) - window.onset - 1
        if window.components < 3:
            return np.full(last.size, np.nan)
        up, *level = (window.trace("displacement", k, self.highpass_hz)[window.onset :] for k in range(3))
        north, east = (np.cumsum(up * trace)[last] for trace in level)
        return np.where(north * east == 0, np.nan, np.degrees(np.arctan2(-east, -north)) % 360)


class OverDrift(Measure):
    """Pd over the largest vertical displacement in the seconds before the pick."""

    kind: Literal["over-drift"] = "over-drift"

    def series(self, window: Window) -> Floats:
        trace = window.trace("displacement", 0, self.highpass_hz)
        drift_cm = np.abs(trace[: window.onset]).max(initial=1e-12)
        return running_peak(trace, window.onset, self.ends(window)) / drift_cm


class OnsetSlope(Measure):
    """B of the B-Delta method (Odaka et al. 2003), in cm/s³: it falls with distance.

    B t exp(-A t) is fitted, in logarithms, to the running maximum of vertical acceleration.
    """

    kind: Literal["onset-slope"] = "onset-slope"
    window_s: Annotated[float, Field(ge=0.2, le=600)] = 2.0
    lowpass_hz: Positive | None = 20.0
    """Corner of the low-pass filter applied to acceleration."""

    def series(self, window: Window) -> Floats:
        trace = window.trace("acceleration", 0, self.highpass_hz, self.lowpass_hz)
        envelope = running_peak(trace, window.onset, self.ends(window))
        count = np.arange(1, envelope.size)
        t = TICK_S * count
        y = np.log(np.maximum(envelope[1:], 1e-12) / t)
        mean_t, mean_y, mean_tt, mean_ty = (np.cumsum(terms) / count for terms in (t, y, t * t, t * y))
        slope = (mean_ty - mean_t * mean_y)[1:] / (mean_tt - mean_t**2)[1:]
        b = np.full(envelope.size, np.nan)
        b[2:] = np.exp(mean_y[1:] - slope * mean_t[1:])
        return b
