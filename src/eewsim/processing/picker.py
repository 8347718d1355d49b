"""Triggers: the rules by which a station notices that the ground has begun to move."""

import math
from collections.abc import Sequence
from typing import Annotated, Literal, NamedTuple

import numpy as np
from numba import njit
from pydantic import Field

from eewsim.arrays import Floats, Ints
from eewsim.processing.filters import AT_REST, FUSED, Section, highpass, lowpass, step, to_velocity
from eewsim.processing.parts import Part
from eewsim.processing.record import Record
from eewsim.processing.stalta import Settings, sta_lta_picks
from eewsim.scenario.schema.base import Positive, Seconds

RETIME_BACK_S, RETIME_HIGHPASS_HZ = 1.5, 1.0


class Pick(NamedTuple):
    """An onset that a trigger found, and when the trigger fired."""

    pick_s: float
    """The onset."""
    detected_s: float
    """When the trigger fired, which is the earliest that anyone can know of the onset."""


class Trigger(Part):
    """A trigger picks arrivals in a station's record."""

    @property
    def components(self) -> int:
        """The components that it reads: 1 if the vertical is enough, else 3."""
        return 1

    @property
    def floor_cm_s2(self) -> float:
        """An acceleration below which it cannot fire, however quiet the sensor."""
        return 0.0

    def samples(self, record: Record) -> Ints:
        """A row for each pick: the sample of its onset, and the sample at which it fired."""
        raise NotImplementedError

    def samples_of_each(self, records: Sequence[Record]) -> list[Ints]:
        """The `samples` of each of several records."""
        return [self.samples(record) for record in records]


class StaLta(Trigger):
    """The ratio of a short-term average (STA) to a long-term average (LTA), after Allen (1978).

    Both are recursive averages of x² + k d², where x is the vertical motion and d its change from one sample to the
    next.
    """

    kind: Literal["sta-lta"] = "sta-lta"
    motion: Literal["acceleration", "velocity"] = "acceleration"
    """The kind of motion that x is."""
    highpass_hz: Positive = 1.0
    """Corner of the high-pass filter applied first."""
    lowpass_hz: Positive | None = None
    """Corner of a low-pass filter, if one is wanted."""
    difference_weight: Annotated[float, Field(ge=0)] = 0.0
    """The weight k."""
    sta_s: Annotated[float, Field(ge=0.01, le=10)] = 0.1
    """Length of the short-term average."""
    lta_s: Annotated[float, Field(ge=1, le=600)] = 5.0
    """Length of the long-term average."""
    ratio: Annotated[float, Field(gt=1)] = 10.0
    """The station triggers when STA/LTA reaches this."""
    dead_s: Seconds = 4.0
    """The least time between two picks. STA/LTA must also have fallen back to 2."""
    again_ratio: Annotated[float, Field(ge=0)] = 20.0
    """A stricter test for a new pick while the waves of the last one are still shaking the station. Within 2 s, the STA
    must reach this many times the LTA from which it rose. A much larger earthquake passes this test, and so do some S
    waves. 0 turns the test off."""
    retime_s: Annotated[float, Field(ge=0.1, le=2)] | None = None
    """Wait this long after the trigger, and then move the pick to the moment at which the variance of acceleration
    changes."""

    def samples(self, record: Record) -> Ints:
        return self.samples_of_each([record])[0]

    def samples_of_each(self, records: Sequence[Record]) -> list[Ints]:
        alike: dict[tuple[float, str], list[int]] = {}
        for k, record in enumerate(records):
            alike.setdefault((record.rate_hz, record.quantity), []).append(k)
        found: dict[int, Ints] = {}
        for (rate_hz, quantity), members in alike.items():
            verticals = [records[k].samples[0] for k in members]
            picks = sta_lta_picks(verticals, self._settings(rate_hz, quantity))
            if self.retime_s is not None:
                section, wait = highpass(RETIME_HIGHPASS_HZ, rate_hz), round(self.retime_s * rate_hz)
                picks = [
                    _retimed(vertical, own, section, quantity == "velocity", rate_hz, wait)
                    for vertical, own in zip(verticals, picks, strict=True)
                ]
            found.update(zip(members, picks, strict=True))
        return [found[k] for k in range(len(records))]

    def _settings(self, rate_hz: float, quantity: str) -> Settings:
        if self.motion == "velocity":
            first = to_velocity(quantity, self.highpass_hz, rate_hz)
        else:
            first = highpass(self.highpass_hz, rate_hz)
        differenced = self.motion == "acceleration" and quantity == "velocity"
        rules = self.difference_weight, self.sta_s, self.lta_s, self.ratio, self.dead_s, self.again_ratio
        return Settings(float(rate_hz), first, differenced, lowpass(self.lowpass_hz, rate_hz), *rules)


def pick(record: Record, trigger: Trigger) -> list[Pick]:
    """Every pick in a record, in order."""
    return pick_each([record], trigger)[0]


def pick_each(records: Sequence[Record], trigger: Trigger) -> list[list[Pick]]:
    """The same for several records, which is quicker than one by one."""
    return [
        [
            Pick(record.start_s + onset / record.rate_hz, record.start_s + fired / record.rate_hz)
            for onset, fired in samples.tolist()
        ]
        for record, samples in zip(records, trigger.samples_of_each(records), strict=True)
    ]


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
            if not math.isnan(samples[i]):
                offset = samples[i] if math.isnan(offset) else offset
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
