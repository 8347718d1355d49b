"""Triggers: the rules by which a station notices that the ground has begun to move."""

import math
from typing import Annotated, Literal, NamedTuple

import numpy as np
from numba import njit
from pydantic import Field

from eewsim.arrays import Floats, Ints
from eewsim.processing.filters import AT_REST, FUSED, Section, filtered, highpass, lowpass, step, to_velocity
from eewsim.processing.parts import Part
from eewsim.processing.record import Record
from eewsim.scenario.base import Positive, Seconds

WARM_UP_S = 2.0
"""Data needed, at the start of a record, before the noise level is known well enough to trigger."""
SETTLE_S = 0.5
"""The filters ring this long after a gap."""
LOOK_BACK_S = 1.0
ONSET_RATIO = 4.0
"""The onset is the last moment, up to LOOK_BACK_S before the trigger, when STA/LTA stood below this."""
STILL_SHAKING, AGAIN_WITHIN_S = 4.0, 2.0
"""A station is still shaking while its LTA stands this many times above what it was before its last pick."""
RETIME_BACK_S, RETIME_HIGHPASS_HZ = 1.5, 1.0


class Pick(NamedTuple):
    pick_s: float
    """The onset."""
    detected_s: float
    """When the trigger fired, which is the earliest that anyone can know of the onset."""


class Trigger(Part):
    """Finds picks in a record."""

    @property
    def components(self) -> int:
        return 1

    @property
    def floor_cm_s2(self) -> float:
        """An acceleration below which it cannot fire, however quiet the sensor."""
        return 0.0

    def samples(self, record: Record) -> Ints:
        """A row for each pick: the sample of its onset, and the sample at which it fired."""
        raise NotImplementedError


class StaLta(Trigger):
    """Recursive short-term over long-term average of x² + k (sample difference of x)², after Allen (1978)."""

    kind: Literal["sta-lta"] = "sta-lta"
    motion: Literal["acceleration", "velocity"] = "acceleration"
    """What x is, on the vertical component."""
    highpass_hz: Positive = 1.0
    lowpass_hz: Positive | None = None
    difference_weight: Annotated[float, Field(ge=0)] = 0.0
    """k."""
    sta_s: Annotated[float, Field(ge=0.01, le=10)] = 0.1
    lta_s: Annotated[float, Field(ge=1, le=600)] = 5.0
    ratio: Annotated[float, Field(gt=1)] = 10.0
    dead_s: Seconds = 4.0
    """Least time between picks. The ratio must also have fallen back to 2."""
    again_ratio: Annotated[float, Field(ge=0)] = 300.0
    """While the last pick's waves still shake the station, the STA must go on to this many times the LTA that it
    rose from, within 2 s. S waves seldom do, and a much larger earthquake does. 0 lets any trigger through."""
    retime_s: Annotated[float, Field(ge=0.1, le=2)] | None = None
    """Wait this long after the trigger, then put the onset where the variance of acceleration changes."""

    def samples(self, record: Record) -> Ints:
        rate_hz = record.rate_hz
        if self.motion == "velocity":
            first = to_velocity(record.quantity, self.highpass_hz, rate_hz)
        else:
            first = highpass(self.highpass_hz, rate_hz)
        x = _bridged(record.samples[0], first)
        if self.motion == "acceleration" and record.quantity == "velocity":
            x = np.diff(x, prepend=0.0)
        if self.lowpass_hz is not None:
            x = filtered(x, lowpass(self.lowpass_hz, rate_hz))
        rules = self.difference_weight, self.sta_s, self.lta_s, self.ratio, self.dead_s, self.again_ratio
        picks = _sta_lta(record.samples[0], x, rate_hz, *rules)
        if self.retime_s is None:
            return picks
        section, wait = highpass(RETIME_HIGHPASS_HZ, rate_hz), round(self.retime_s * rate_hz)
        return _retimed(record.samples[0], picks, section, record.quantity == "velocity", rate_hz, wait)


def pick(record: Record, trigger: Trigger) -> list[Pick]:
    """Every pick in a record, in order."""
    start_s, rate_hz = record.start_s, record.rate_hz
    return [
        Pick(start_s + onset / rate_hz, start_s + fired / rate_hz)
        for onset, fired in trigger.samples(record).tolist()
    ]


@njit(cache=True, fastmath=FUSED)
def _bridged(samples: Floats, section: Section) -> Floats:
    """The samples less their first, through one section. A gap holds the last value."""
    out, start = np.zeros(samples.size), 0
    while start < samples.size and samples[start] != samples[start]:
        start += 1
    known, memory, held = samples[start:], AT_REST, 0.0
    for i in range(known.size):
        if known[i] == known[i]:
            held = known[i] - np.float64(known[0])
        out[np.uintp(start + i)], memory = step(section, memory, held)
    return out


@njit(cache=True, fastmath=FUSED, error_model="numpy")
def _sta_lta(
    samples: Floats,
    x: Floats,
    rate_hz: float,
    difference_weight: float,
    sta_s: float,
    lta_s: float,
    ratio: float,
    dead_s: float,
    again_ratio: float,
) -> Ints:
    dead, look_back = max(1, round(dead_s * rate_hz)), round(LOOK_BACK_S * rate_hz)
    settle, warm_up, full = round(SETTLE_S * rate_hz), round(WARM_UP_S * rate_hz), round(lta_s * rate_hz)
    short, long, calm_ratio = min(1.0, 1 / (sta_s * rate_hz)), 1.0, min(ONSET_RATIO, ratio)
    picks = np.empty((x.size // dead + 1, 2), np.int64)
    sta = lta = previous = 0.0
    before = quiet = needed = math.inf
    count = seen = calm = ready = settled = onset = 0
    armed, until, i = False, -1, -1
    while i + 1 < x.size:
        if armed and i >= until and seen >= full:
            i, sta, lta, passed = _through_calm(
                samples, x, i, sta, lta, short, long, difference_weight, calm_ratio
            )
            if passed:
                calm, before, previous = i, lta, x[i]
                continue
        i += 1
        energy, previous = x[i] * x[i] + difference_weight * (x[i] - previous) ** 2, x[i]
        if samples[i] != samples[i]:
            # A wave that began in a gap has no onset to pick, so the trigger must see calm again first.
            settled, armed, until = i + 1 + settle, False, -1
        if i < settled:
            continue
        if seen < full:
            seen += 1
            long = 1 / seen  # a plain mean, until there is a whole LTA of data
        sta = short * energy + (1 - short) * sta
        lta = long * energy + (1 - long) * lta
        if sta <= calm_ratio * lta:
            calm, before = i, lta
        if not armed:
            # Just after a gap the STA is still rising from its old value, and says nothing of calm.
            warm = seen >= min(warm_up, full) and i >= max(ready, settled + settle)
            armed = warm and sta <= min(2.0, 0.5 * ratio) * lta
        elif sta > ratio * lta:
            onset, until, armed = (
                min(i, max(calm + 1, i - look_back)),
                i + round(AGAIN_WITHIN_S * rate_hz),
                False,
            )
            if before > STILL_SHAKING * quiet:
                needed = again_ratio * before
            else:
                needed, quiet = 0.0, before
        if i <= until and sta > needed:
            picks[count, 0], picks[count, 1] = onset, i
            count, ready, armed, until = count + 1, i + dead, False, -1
    return picks[:count]


@njit(cache=True, fastmath=FUSED)
def _through_calm(
    samples: Floats,
    x: Floats,
    last: int,
    sta: float,
    lta: float,
    short: float,
    long: float,
    weight: float,
    calm_ratio: float,
) -> tuple[int, float, float, bool]:
    """Most samples change nothing but the averages, and this tight loop runs through them."""
    raw, ahead, previous = samples[last + 1 :], x[last + 1 :], x[last]
    for k in range(ahead.size):
        energy, previous = ahead[k] * ahead[k] + weight * (ahead[k] - previous) ** 2, ahead[k]
        next_sta, next_lta = short * energy + (1 - short) * sta, long * energy + (1 - long) * lta
        if next_sta > calm_ratio * next_lta or raw[k] != raw[k]:
            return last + k, sta, lta, k > 0
        sta, lta = next_sta, next_lta
    return last + ahead.size, sta, lta, True


@njit(cache=True, fastmath=FUSED, error_model="numpy")
def _retimed(
    samples: Floats, picks: Ints, section: Section, differentiate: bool, rate_hz: float, wait: int
) -> Ints:
    """Each onset at the least of Akaike's criterion (Maeda 1985), from RETIME_BACK_S before its trigger."""
    back = round(RETIME_BACK_S * rate_hz)
    picks = picks[picks[:, 1] + wait < samples.size]
    for row in range(picks.shape[0]):
        end = picks[row, 1] + wait
        start = max(picks[row, 1] - back, picks[row - 1, 1] if row else 0)
        lead = max(0, start - back)
        summed = np.empty(end + 1 - start)
        memory, offset, held, total = AT_REST, math.nan, 0.0, 0.0
        for i in range(lead, end + 1):
            if samples[i] == samples[i]:
                offset = offset if offset == offset else samples[i]
                held = samples[i] - offset
            x, memory = step(section, memory, held)
            if i >= start:
                total += (x - memory[3] if differentiate else x) ** 2
                summed[i - start] = total
        floor, least = 1e-12 * total / summed.size, math.inf
        for k in range(max(2, round(0.1 * rate_hz)), summed.size - 2):
            after = summed.size - k
            criterion = k * math.log(summed[k - 1] / k + floor)
            criterion += after * math.log((total - summed[k - 1]) / after + floor)
            if criterion < least:
                least, picks[row, 0] = criterion, start + k
        picks[row, 1] = end
    return picks
