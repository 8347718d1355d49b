"""What a station measures after a pick: peaks, tau_c and tau_p, each as a running value."""

import math
from typing import Annotated, Literal

import numpy as np
from numba import njit
from pydantic import Field

from eewsim.arrays import Floats, Ints
from eewsim.processing.filters import FUSED
from eewsim.processing.parts import Part
from eewsim.processing.window import Window, ticks_in
from eewsim.processing.windows import Windows
from eewsim.scenario.schema.base import Positive, Seconds


class Measure(Part):
    """A measure is a number, such as Pd, that a station keeps up to date for `window_s` after a pick."""

    window_s: Annotated[float, Field(ge=0.1, le=600)] = 4.0
    """How long after the pick the measure goes on being updated."""
    highpass_hz: Positive = 0.075
    """Corner of the high-pass filter applied to velocity and displacement."""
    highpass_once: bool = False
    """High-pass the displacement only once, as a pendulum seismograph does, instead of after each integration."""

    @property
    def components(self) -> int:
        """How many components it reads: 1 for the vertical alone, or 3."""
        return 1

    @property
    def follows_shaking(self) -> bool:
        """Whether it is a running peak of the whole shaking, such as PGA, and not a measure of the P wave.

        Such a peak goes on through gaps and clipping, and is sent whenever it grows. A measure of the P wave ends
        at the first gap or clipped sample.
        """
        return False

    @property
    def needs_near_field(self) -> bool:
        """Whether synthetic records must hold the near field, which they otherwise leave out."""
        return False

    @property
    def has_regression(self) -> bool:
        """Whether `signals: statistical` can draw it."""
        return False

    def series(self, window: Window) -> Floats:
        """Return the measure's value at every 0.1 s from the pick to `window_s`, one for each item of `ends`.

        Each value may use only the samples up to its own time. NaN means that the value is not known.
        """
        raise NotImplementedError

    def ends(self, window: Window | Windows) -> Ints:
        """Return, for every 0.1 s from the pick to `window_s`, how many samples of a trace are known by then."""
        return window.ends[: ticks_in(self.window_s) + 1]

    def series_of_each(self, windows: Windows) -> Floats:
        """The `series` of many picks, with a column for each."""
        out = np.empty((self.ends(windows).size, len(windows)))
        for column, window in zip(out.T, windows.each, strict=True):
            values = self.series(window)[: column.size]
            column[: len(values)], column[len(values) :] = values, values[-1]
        return out


class ColumnMeasure(Measure):
    """A measure that is worked out for many picks at once."""

    def series(self, window: Window) -> Floats:
        return self.series_of_each(Windows([(window.record, window.pick_s)], window.length_s))[:, 0]

    def series_of_each(self, windows: Windows) -> Floats:
        raise NotImplementedError


class Peak(ColumnMeasure):
    """The largest absolute motion since the pick. Vertical displacement is Pd, in cm."""

    kind: Literal["peak"] = "peak"
    motion: Literal["acceleration", "velocity", "displacement"] = "displacement"
    """The kind of motion."""
    component: Literal["vertical", "horizontal", "vector"] = "vertical"
    """`horizontal` is the geometric mean of the two horizontal peaks, and `vector` the peak length of the
    three-component vector."""
    lowpass_hz: Positive | None = None
    """Corner of a low-pass filter, if one is wanted."""

    @property
    def components(self) -> int:
        return 1 if self.component == "vertical" else 3

    @property
    def follows_shaking(self) -> bool:
        return self.component != "vertical"

    @property
    def has_regression(self) -> bool:
        return (self.motion == "displacement") == (self.component == "vertical")

    def series_of_each(self, windows: Windows) -> Floats:
        ends, onset = self.ends(windows), windows.onset
        if self.component == "vertical":
            return running_peaks(self._trace(windows, 0), onset, ends)
        if windows.components < 3:
            return np.full((ends.size, len(windows)), np.nan)
        north, east = self._trace(windows, 1), self._trace(windows, 2)
        if self.component == "horizontal":
            return np.sqrt(running_peaks(north, onset, ends) * running_peaks(east, onset, ends))
        return running_peaks(np.sqrt(self._trace(windows, 0) ** 2 + north**2 + east**2), onset, ends)

    def _trace(self, windows: Windows, component: int) -> Floats:
        ends, filters = self.ends(windows), (self.highpass_hz, self.lowpass_hz, self.highpass_once)
        return windows.trace(ends, self.motion, component, *filters)


class TauC(ColumnMeasure):
    """Characteristic period, 2π sqrt(∫u² dt / ∫(du/dt)² dt) of vertical displacement (Kanamori 2005), in s."""

    kind: Literal["tau-c"] = "tau-c"
    window_s: Annotated[float, Field(ge=0.1, le=600)] = 3.0

    @property
    def has_regression(self) -> bool:
        return True

    def series_of_each(self, windows: Windows) -> Floats:
        ends = self.ends(windows)
        displacement = windows.trace(ends, "displacement", 0, self.highpass_hz, once=self.highpass_once)
        return _tau_c(displacement, windows.onset, ends, windows.rate_hz)


class TauP(ColumnMeasure):
    """The largest predominant period of vertical velocity since the blackout (Allen & Kanamori 2003), in s.

    tau_p = 2π sqrt(X/D), where X and D are decaying sums of v² and (dv/dt)² that run before the pick too.
    """

    kind: Literal["tau-p"] = "tau-p"
    lowpass_hz: Positive | None = 3.0
    """Corner of the low-pass filter applied to velocity."""
    blackout_s: Seconds = 0.5
    """This much time after the pick is ignored, because the sums are still dominated by the noise before it."""
    memory_s: Annotated[float, Field(ge=0.1, le=100)] = 1.0
    """Time constant of the sums. At each sample they are multiplied by 1 - dt/memory_s."""

    @property
    def has_regression(self) -> bool:
        return True

    def series_of_each(self, windows: Windows) -> Floats:
        rate_hz, ends = windows.rate_hz, self.ends(windows)
        return _tau_p_max(
            windows.trace(ends, "velocity", 0, self.highpass_hz, self.lowpass_hz),
            max(0.0, 1 - 1 / (self.memory_s * rate_hz)),
            windows.onset + round(self.blackout_s * rate_hz),
            ends,
            rate_hz,
        )


@njit(cache=True)
def running_peak(trace: Floats, onset: int, ends: Ints) -> Floats:
    """The largest absolute value from `onset` up to each of `ends`."""
    out = np.empty(ends.size)
    peak, start = 0.0, onset
    for tick in range(ends.size):
        for value in trace[start : ends[tick]]:
            peak = max(peak, abs(value))
        out[tick], start = peak, ends[tick]
    return out


@njit(cache=True)
def running_peaks(traces: Floats, onset: int, ends: Ints) -> Floats:
    """The `running_peak` of each column."""
    out, start = np.zeros((ends.size, traces.shape[1])), onset
    for tick in range(ends.size):
        for k in range(traces.shape[1] if tick else 0):
            out[tick, k] = out[tick - 1, k]
        for i in range(start, ends[tick]):
            for k in range(traces.shape[1]):
                out[tick, k] = max(out[tick, k], abs(traces[i, k]))
        start = ends[tick]
    return out


@njit(cache=True, fastmath=FUSED, error_model="numpy")
def _tau_c(displacement: Floats, onset: int, ends: Ints, rate_hz: float) -> Floats:
    columns, start = displacement.shape[1], max(onset, 1)
    out, motion, change = np.empty((ends.size, columns)), np.zeros(columns), np.zeros(columns)
    for tick in range(ends.size):
        for i in range(start, ends[tick]):
            for k in range(columns):
                motion[k] += displacement[i, k] ** 2
                change[k] += (displacement[i, k] - displacement[i - 1, k]) ** 2
        start = ends[tick]
        for k in range(columns):
            known = tick > 0 and change[k] > 0
            out[tick, k] = 2 * math.pi * math.sqrt(motion[k] / change[k]) / rate_hz if known else math.nan
    return out


@njit(cache=True, fastmath=FUSED, error_model="numpy")
def _tau_p_max(velocity: Floats, decay: float, first: int, ends: Ints, rate_hz: float) -> Floats:
    columns, start = velocity.shape[1], 0
    out, x, d, largest = (
        np.empty((ends.size, columns)),
        np.zeros(columns),
        np.zeros(columns),
        np.zeros(columns),
    )
    for tick in range(ends.size):
        for i in range(start, ends[tick]):
            before, begun = max(i - 1, 0), 1.0 if i else 0.0
            for k in range(columns):
                v = velocity[i, k]
                x[k] = v * v + decay * x[k]
                d[k] = (v - begun * velocity[before, k]) ** 2 + decay * d[k]
            for k in range(columns if i >= first else 0):
                largest[k] = max(largest[k], x[k] / d[k] if d[k] > 0 else 0.0)
        start = ends[tick]
        for k in range(columns):
            out[tick, k] = 2 * math.pi * math.sqrt(largest[k]) / rate_hz if largest[k] > 0 else math.nan
    return out
