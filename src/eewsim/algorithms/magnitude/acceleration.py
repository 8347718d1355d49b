"""Magnitude from horizontal acceleration alone, which is all that a phone can measure."""

import math
from collections.abc import Sequence
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from eewsim.algorithms.events import Observation, Size
from eewsim.algorithms.magnitude.envelopes import Envelope, log_envelope
from eewsim.algorithms.magnitude.estimator import ROUNDING_S, Sizer
from eewsim.algorithms.magnitude.whole_phase import heard_s, nearest
from eewsim.earth.sources.scaling import rupture_length_km
from eewsim.scenario.schema.base import NonNegative, Seconds

MAGNITUDES = np.arange(2.5, 8.01, 0.05)
LENGTHS_KM = rupture_length_km(MAGNITUDES)


class FromEnvelopes(Sizer):
    """The most probable magnitude, given each station's peak in the last wave, P or S, to have reached it.

    A pick may come at any point in the shaking, so the wave is identified from the predicted S arrival.
    """

    kind: Literal["envelopes"] = "envelopes"
    p_wave: Envelope
    """The peak expected in the P wave."""
    s_wave: Envelope
    """The peak expected in the S wave."""
    min_s: Seconds = 1.0
    """Seconds of data that a station needs after its pick."""
    around_s_wave_s: Seconds = 1.0
    """The P relation is used until this long before the predicted S arrival, and the S relation from twice this long
    after it."""
    stations: Annotated[int, Field(ge=1)] = 50
    """Only this many of the nearest stations are used."""
    b_value: NonNegative = 1.0
    """The b-value of the Gutenberg-Richter prior, which holds the estimate down where acceleration saturates."""

    @property
    def needs(self) -> set[str]:
        return {self.p_wave.measure, self.s_wave.measure}

    def size(self, observations: Sequence[Observation]) -> Size | None:
        cost, known = self.b_value * math.log(10) * MAGNITUDES, False
        peaks = [(o.epicentral_km, *self._peak(o)) for o in nearest(observations, self.stations)]
        for e in (self.p_wave, self.s_wave):
            if rows := [(km, peak) for km, envelope, peak in peaks if envelope is e and peak > 0]:
                epicentral_km, peak = np.transpose(rows)[:, :, None]
                # A rupture of any strike is nearer than its epicentre, on average by about a quarter of its length.
                km = np.maximum(epicentral_km - LENGTHS_KM / 4, epicentral_km / 2)
                residuals = np.log10(peak) - log_envelope((e.a, e.b, e.c1, e.c2, e.d, e.e), MAGNITUDES, km)
                cost, known = cost + (residuals**2).sum(axis=0) / (2 * e.sigma**2), True
        return Size(round(float(MAGNITUDES[cost.argmin()]), 2)) if known else None

    def _peak(self, observation: Observation) -> tuple[Envelope, float]:
        """The envelope that a station's peak belongs to, and that peak. NaN if it is too soon to tell."""
        reading = observation.reading
        until_s_wave_s = (observation.phase == "P") * observation.s_minus_p_s - observation.residual_s
        if reading.seconds >= self.min_s - ROUNDING_S:
            if heard_s(observation) >= until_s_wave_s + 2 * self.around_s_wave_s:
                return self.s_wave, reading.latest(self.s_wave.measure)
            if (p_s := until_s_wave_s - self.around_s_wave_s) > 0:
                return self.p_wave, reading.p_value(self.p_wave.measure, min(p_s, 1e6))
        return self.p_wave, math.nan
