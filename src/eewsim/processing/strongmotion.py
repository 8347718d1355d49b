"""Strong shaking, whichever wave brings it: a level trigger, peaks, cumulative velocity and energy.

A station with only a vertical channel reports what that channel sees, which is usually about half.
"""

import math
from typing import Annotated, Literal

import numpy as np
from numba import njit
from pydantic import Field

from eewsim.arrays import Floats, Ints
from eewsim.processing.filters import AT_REST, FUSED, Section, filtered, highpass, lowpass, step
from eewsim.processing.measures import Measure, running_peak
from eewsim.processing.picker import Trigger
from eewsim.processing.record import Record
from eewsim.processing.window import TICK_S, Window, ticks_in
from eewsim.scenario.schema.base import NonNegative, Positive

Motion = Literal["acceleration", "velocity", "displacement"]
NOISE_S = 2.0


class Level(Trigger):
    """Fires when the acceleration of any component reaches a level. It does not look for an onset."""

    kind: Literal["level"] = "level"
    level_cm_s2: Positive = 3.0
    """The acceleration at which the station triggers."""
    highpass_hz: Positive = 0.1
    """Corner of the high-pass filter applied first."""
    lowpass_hz: Positive | None = 12.0
    """Corner of the low-pass filter applied first."""
    quiet_s: Annotated[float, Field(ge=1, le=600)] = 10.0
    """The station can trigger again only after this long below the level."""
    over_noise: NonNegative = 6.0
    """On a noisy channel, the level is raised to this many times the root mean square of the quietest two seconds so
    far."""

    @property
    def components(self) -> int:
        return 3

    @property
    def floor_cm_s2(self) -> float:
        return self.level_cm_s2

    def samples(self, record: Record) -> Ints:
        rate_hz = record.rate_hz
        above = np.zeros(record.samples.shape[1], np.bool_)
        sections = highpass(self.highpass_hz, rate_hz), lowpass(self.lowpass_hz, rate_hz)
        differencing_hz = rate_hz if record.quantity == "velocity" else 0.0
        levels = self.level_cm_s2, self.over_noise
        for component in record.samples:
            _mark_above(component, sections, differencing_hz, levels, max(1, round(NOISE_S * rate_hz)), above)
        loud = np.flatnonzero(above)
        fired = np.append(loud[:1], loud[1:][loud[1:] - loud[:-1] > self.quiet_s * rate_hz])
        return np.column_stack([fired, fired])


@njit(cache=True, fastmath=FUSED)
def _mark_above(
    samples: Floats,
    sections: tuple[Section, Section],
    differencing_hz: float,
    levels: tuple[float, float],
    block: int,
    above: np.ndarray,
) -> None:
    memory1 = memory2 = AT_REST
    offset = previous = np.nan
    level, power, count = np.inf, 0.0, 0
    for i in range(samples.size):
        if math.isnan(offset):
            offset = samples[i]
        x = (samples[i] - previous) * differencing_hz if differencing_hz else samples[i] - offset
        previous = samples[i]
        if math.isnan(
            x
        ):  # through a gap the high-pass is fed the channel's baseline, so that no step follows it
            y, memory1 = step(sections[0], memory1, memory1[0] - memory1[2])
            _, memory2 = step(sections[1], memory2, y)
            continue
        y, memory1 = step(sections[0], memory1, x)
        y, memory2 = step(sections[1], memory2, y)
        above[i] |= abs(y) >= level
        power, count = power + y * y, count + 1
        if count == block:
            level = min(level, max(levels[0], levels[1] * np.sqrt(power / block)))
            power, count = 0.0, 0


class ShakingMeasure(Measure):
    """A measure of the whole shaking. It is sent when it grows, and a gap counts as no motion."""

    lowpass_hz: Positive | None = None
    """Corner of a low-pass filter, if one is wanted."""

    @property
    def components(self) -> int:
        return 3

    @property
    def follows_shaking(self) -> bool:
        return True

    def traces(self, window: Window, motion: Motion = "acceleration", first: int = 0) -> list[Floats]:
        """The station's components from the `first` on: up, north, east."""
        traces = [
            window.trace(motion, k, self.highpass_hz, once=self.highpass_once)
            for k in range(first, window.components)
        ]
        if motion == "acceleration" and window.record.quantity == "velocity":
            # The step in velocity at either edge of a gap is no acceleration of the ground.
            missing = np.isnan(window.record.samples[first:, window.first :][:, : traces[0].size])
            missing[:, 1:] |= missing[:, :-1].copy()
            traces = list(np.where(missing, 0.0, traces))
        if self.lowpass_hz is None:
            return traces
        return [filtered(trace, lowpass(self.lowpass_hz, window.rate_hz)) for trace in traces]


class ShakingPeak(ShakingMeasure):
    """The largest motion since the trigger, in cm/s², cm/s or cm."""

    kind: Literal["shaking-peak"] = "shaking-peak"
    motion: Motion = "acceleration"
    """The kind of motion."""
    component: Literal["largest", "horizontal", "vector"] = "largest"
    """`largest` is the largest peak of any component, `horizontal` the geometric mean of the two horizontal peaks, and
    `vector` the peak length of the three-component vector."""

    def series(self, window: Window) -> Floats:
        horizontal = self.component == "horizontal" and window.components == 3
        traces = self.traces(window, self.motion, first=int(horizontal))
        if self.component == "vector":
            traces = [np.sqrt(np.square(traces).sum(axis=0))]
        peaks = [running_peak(trace, window.onset, self.ends(window)) for trace in traces]
        largest = np.max(peaks, axis=0)
        if not horizontal:
            return largest
        mean = np.sqrt(peaks[0] * peaks[1])
        return np.where(mean > 0, mean, largest)  # one channel may be dead


class DisplacementAtPeakVelocity(ShakingMeasure):
    """The horizontal displacement at the moment of the largest horizontal velocity so far, in cm.

    Beside a fault it is about half of the slip over which friction falls.
    """

    kind: Literal["displacement-at-peak-velocity"] = "displacement-at-peak-velocity"

    @property
    def needs_near_field(self) -> bool:
        return True

    def series(self, window: Window) -> Floats:
        first = int(window.components == 3)
        motions: tuple[Motion, Motion] = ("velocity", "displacement")
        speed, distance = (
            np.linalg.norm(self.traces(window, motion, first), axis=0)[window.onset :] for motion in motions
        )
        peak_at = np.maximum.accumulate(np.arange(speed.size) * (speed >= np.maximum.accumulate(speed)))
        return distance[peak_at[self.ends(window) - window.onset - 1]]


class Cav(ShakingMeasure):
    """Windowed, bracketed cumulative absolute velocity (Alcik et al. 2009), in cm/s.

    It is the largest ∫|a| dt of any component over any `span_s`, from those seconds since the trigger in which
    that component reached `bracket_cm_s2`. The current second counts as far as it has gone.
    """

    kind: Literal["cav"] = "cav"
    span_s: Annotated[float, Field(ge=TICK_S, le=600)] = 8.0
    """Length of the sliding window over which acceleration is integrated."""
    bracket_cm_s2: NonNegative = 3.0
    """A second counts only if the acceleration reaches this level in it."""

    def series(self, window: Window) -> Floats:
        ends, span = self.ends(window), ticks_in(self.span_s)
        sums = [
            _windowed_cav(trace, window.onset, ends, self.bracket_cm_s2, ticks_in(1.0), span)
            for trace in self.traces(window)
        ]
        return np.max(sums, axis=0) / window.rate_hz


@njit(cache=True)
def _windowed_cav(trace: Floats, onset: int, ends: Ints, bracket: float, second: int, span: int) -> Floats:
    out, total = np.zeros(ends.size), np.zeros(ends.size)
    counted = pending = peak = 0.0
    start = onset
    for tick in range(1, ends.size):
        for value in trace[start : ends[tick]]:
            pending += abs(value)
            peak = max(peak, abs(value))
        start = ends[tick]
        if peak >= bracket:
            counted, pending = counted + pending, 0.0
        if tick % second == 0:
            pending = peak = 0.0
        total[tick] = counted
        out[tick] = max(out[tick - 1], counted - total[max(0, tick - span)])
    return out


class Energy(ShakingMeasure):
    """∫a² dt since the trigger, summed over the components, in cm²/s³."""

    kind: Literal["energy"] = "energy"

    def series(self, window: Window) -> Floats:
        power = sum(trace[window.onset :] ** 2 for trace in self.traces(window))
        return np.cumsum(power)[self.ends(window) - window.onset - 1] / window.rate_hz
