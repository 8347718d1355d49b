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

    def ends(self, window: Window) -> Ints:
        """Return, for every 0.1 s from the pick to `window_s`, how many samples of a trace are known by then."""
        return window.ends[: ticks_in(self.window_s) + 1]


class Peak(Measure):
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

    def series(self, window: Window) -> Floats:
        ends = self.ends(window)
        if self.component == "vertical":
            return running_peak(self._trace(window, 0), window.onset, ends)
        if window.components < 3:
            return np.full(ends.size, np.nan)
        north, east = self._trace(window, 1), self._trace(window, 2)
        if self.component == "horizontal":
            return np.sqrt(running_peak(north, window.onset, ends) * running_peak(east, window.onset, ends))
        return running_peak(np.sqrt(self._trace(window, 0) ** 2 + north**2 + east**2), window.onset, ends)

    def _trace(self, window: Window, component: int) -> Floats:
        return window.trace(self.motion, component, self.highpass_hz, self.lowpass_hz, self.highpass_once)


class TauC(Measure):
    """Characteristic period, 2π sqrt(∫u² dt / ∫(du/dt)² dt) of vertical displacement (Kanamori 2005), in s."""

    kind: Literal["tau-c"] = "tau-c"
    window_s: Annotated[float, Field(ge=0.1, le=600)] = 3.0

    @property
    def has_regression(self) -> bool:
        return True

    def series(self, window: Window) -> Floats:
        displacement = window.trace("displacement", 0, self.highpass_hz, once=self.highpass_once)
        return _tau_c(displacement, window.onset, self.ends(window), window.rate_hz)


class TauP(Measure):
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

    def series(self, window: Window) -> Floats:
        rate_hz = window.rate_hz
        return _tau_p_max(
            window.trace("velocity", 0, self.highpass_hz, self.lowpass_hz),
            max(0.0, 1 - 1 / (self.memory_s * rate_hz)),
            window.onset + round(self.blackout_s * rate_hz),
            self.ends(window),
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


@njit(cache=True, fastmath=FUSED)
def _tau_c(displacement: Floats, onset: int, ends: Ints, rate_hz: float) -> Floats:
    out = np.full(ends.size, np.nan)
    motion = change = 0.0
    start = max(onset, 1)
    for tick in range(ends.size):
        for i in range(start, ends[tick]):
            motion += displacement[i] ** 2
            change += (displacement[i] - displacement[i - 1]) ** 2
        start = ends[tick]
        if tick > 0 and change > 0:
            out[tick] = 2 * math.pi * math.sqrt(motion / change) / rate_hz
    return out


@njit(cache=True, fastmath=FUSED)
def _tau_p_max(velocity: Floats, decay: float, first: int, ends: Ints, rate_hz: float) -> Floats:
    out = np.full(ends.size, np.nan)
    x = d = previous = largest = 0.0
    start = 0
    for tick in range(ends.size):
        for i in range(start, ends[tick]):
            v = velocity[np.uint64(i)]
            x = v * v + decay * x
            d, previous = (v - previous) ** 2 + decay * d, v
            if i >= first and d > 0 and x > largest * d:
                largest = x / d
        start = ends[tick]
        if largest > 0:
            out[tick] = 2 * math.pi * math.sqrt(largest) / rate_hz
    return out
