"""Triggers: the rules by which a station notices that the ground has begun to move."""

import math
from typing import Annotated, Literal, NamedTuple

import numpy as np
from numba import njit
from pydantic import Field

from eewsim.arrays import Floats, Ints
from eewsim.processing.filters import AT_REST, FUSED, Section, highpass, lowpass, step, to_velocity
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
        picks = _sta_lta(
            record.samples[0],
            first,
            lowpass(self.lowpass_hz, rate_hz),
            self.motion == "acceleration" and record.quantity == "velocity",
            self.difference_weight,
            rate_hz,
            self.sta_s,
            self.lta_s,
            self.ratio,
            self.dead_s,
            self.again_ratio,
        )
        if self.retime_s is None:
            return picks
        section, wait = highpass(RETIME_HIGHPASS_HZ, rate_hz), round(self.retime_s * rate_hz)
        return _retimed(record.samples[0], picks, section, record.quantity == "velocity", rate_hz, wait)


def pick(record: Record, trigger: Trigger) -> list[Pick]:
    """Every pick in a record, in order."""
    times_s = record.start_s + trigger.samples(record) / record.rate_hz
    return [Pick(*row) for row in times_s.tolist()]


@njit(cache=True, fastmath=FUSED, error_model="numpy")
def _sta_lta(
    samples: Floats,
    first: Section,
    second: Section,
    differentiate: bool,
    difference_weight: float,
    rate_hz: float,
    sta_s: float,
    lta_s: float,
    ratio: float,
    dead_s: float,
    again_ratio: float,
) -> Ints:
    dead, look_back = max(1, round(dead_s * rate_hz)), round(LOOK_BACK_S * rate_hz)
    settle, warm_up, full = round(SETTLE_S * rate_hz), round(WARM_UP_S * rate_hz), round(lta_s * rate_hz)
    short, long = min(1.0, 1 / (sta_s * rate_hz)), 1 / (lta_s * rate_hz)
    picks = np.empty((samples.size // dead + 1, 2), np.int64)
    memory1 = memory2 = AT_REST
    sta = lta = previous = offset = held = 0.0
    count = seen = calm = ready = settled = 0
    armed = False
    before = quiet = needed = math.inf
    onset, until = 0, -1
    for i in range(samples.size):
        if samples[i] == samples[i]:
            if seen == 0:
                offset = samples[i]
            held = samples[i] - offset
        else:
            # A wave that began in a gap has no onset to pick, so the trigger must see calm again first.
            settled, armed, until = i + 1 + settle, False, -1
        x, memory1 = step(first, memory1, held)
        x, memory2 = step(second, memory2, x - memory1[3] if differentiate else x)
        energy = x * x + difference_weight * (x - previous) ** 2
        previous = x
        if i < settled:
            continue
        seen += 1
        weight = long if seen > full else 1 / seen
        sta = short * energy + (1 - short) * sta
        lta = weight * energy + (1 - weight) * lta
        if sta <= ONSET_RATIO * lta:
            calm, before = i, lta
        if not armed:
            # Just after a gap the STA is still rising from its old value, and says nothing of calm.
            armed = (
                seen >= warm_up and i >= max(ready, settled + settle) and sta <= min(2.0, 0.5 * ratio) * lta
            )
        elif sta > ratio * lta:
            onset, until, armed = min(i, max(calm + 1, i - look_back)), i + round(AGAIN_WITHIN_S * rate_hz), False
            if before > STILL_SHAKING * quiet:
                needed = again_ratio * before
            else:
                needed, quiet = 0.0, before
        if i <= until and sta > needed:
            picks[count, 0], picks[count, 1] = onset, i
            count, ready, armed, until = count + 1, i + dead, False, -1
    return picks[:count]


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
