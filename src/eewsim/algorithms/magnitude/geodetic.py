"""Magnitude from the peak displacement of GNSS stations, after GFAST (Crowell et al. 2016, SRL 87, 930)."""

import math
from collections.abc import Callable
from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Field

from eewsim.algorithms.magnitude.estimator import NEAREST_KM
from eewsim.algorithms.messages import Alert
from eewsim.arrays import Floats, Ints
from eewsim.earth.geography.geodesy import Points
from eewsim.processing.parts import Part
from eewsim.scenario.schema.base import NonNegative, Positive, Strict

# GFAST's settings for ShakeAlert, against seconds since the origin. Both grow as the noise wanders.
NOISE_AFTER_S, NOISE_MAGNITUDES = (10.0, 30.0, 60.0, 120.0), (6.18, 6.97, 7.58, 8.18)
"""The magnitude that noise alone passes once in a hundred times."""
LEAST_AFTER_S, LEAST_PGD_CM = (10.0, 30.0, 60.0, 90.0), (18.0, 33.0, 48.0, 55.0)


class Positions(NamedTuple):
    """What the centre has of its GNSS stations."""

    points: Points
    received: Callable[[Ints, float, float], Floats]
    """Given stations and two times: stations by components by the seconds between, in cm. NaN has not arrived."""


class Estimate(NamedTuple):
    """A magnitude and its standard deviation."""

    magnitude: float
    sigma: float


class GeodeticSizer(Part):
    """A geodetic estimator finds the magnitude from GNSS stations, once a seismic alert has given the hypocentre and
    origin time."""

    window_s: Annotated[float, Field(ge=1, le=600)] = 120.0
    """How long after the origin time it goes on estimating."""

    def estimate(self, seismic: Alert, positions: Positions, now_s: float) -> Estimate | None:
        """None while the displacements say nothing sure."""
        raise NotImplementedError


class PgdLaw(Strict):
    """log PGD = a + b M + c M log R, for the three-component peak in cm and the hypocentral distance.

    The defaults are those of Crowell et al. (2016).
    """

    a: float = -6.687
    """The constant term."""
    b: Positive = 1.5
    """Coefficient of magnitude."""
    c: Annotated[float, Field(le=0)] = -0.214
    """Coefficient of magnitude times log distance."""

    def slope(self, hypocentral_km: Floats) -> Floats:
        """The growth of log PGD with each unit of magnitude."""
        return self.b + self.c * np.log10(hypocentral_km)


class PeakDisplacement(GeodeticSizer):
    """Fits a scaling law to the peak ground displacement (PGD) of the stations that strong shaking has reached, by
    weighted least squares."""

    kind: Literal["pgd"] = "pgd"
    law: PgdLaw = PgdLaw()
    """The scaling law."""
    speed_km_s: Positive = 3.0
    """A station counts once a wave of this speed has come from the hypocentre."""
    stations: Annotated[int, Field(ge=1)] = 4
    """The least number of stations for an estimate."""
    from_magnitude: float = 6.0
    """It starts once the seismic estimate has reached this magnitude."""
    most_sigma: Positive = 0.5
    """An estimate whose standard deviation is larger than this is not used."""
    clear_stations: Annotated[int, Field(ge=0)] = 3
    """How many stations must have a peak clearly above the noise. That level is 18 cm at 10 s after the origin, rising
    to 55 cm at 90 s."""
    noise: NonNegative = 1.0
    """A factor on that level."""

    def estimate(self, seismic: Alert, positions: Positions, now_s: float) -> Estimate | None:
        since_s = now_s - seismic.origin_s
        if not (seismic.magnitude >= self.from_magnitude and since_s <= self.window_s):
            return None
        epicentral_km = positions.points.distance_km(seismic.lat, seismic.lon)
        hypocentral_km = np.maximum(np.hypot(epicentral_km, seismic.depth_km), NEAREST_KM)
        reached = np.flatnonzero(hypocentral_km < self.speed_km_s * since_s)
        if reached.size < self.stations:
            return None
        pgd_cm = peak_displacement_cm(positions.received(reached, seismic.origin_s - 1.0, now_s))
        heard, pgd_cm = reached[pgd_cm > 0], pgd_cm[pgd_cm > 0]
        least_cm = self.noise * np.interp(since_s, LEAST_AFTER_S, LEAST_PGD_CM)
        if heard.size < self.stations or np.count_nonzero(pgd_cm >= least_cm) < self.clear_stations:
            return None
        magnitude = self.magnitude(pgd_cm, epicentral_km[heard], hypocentral_km[heard])
        sigma = 0.5 * math.exp(min(np.interp(since_s, NOISE_AFTER_S, NOISE_MAGNITUDES) - magnitude, 10.0))
        return Estimate(magnitude, sigma) if sigma <= self.most_sigma else None

    def magnitude(self, pgd_cm: Floats, epicentral_km: Floats, hypocentral_km: Floats) -> float:
        """Each station's equation is multiplied by exp(-E² / 8 Emin²), Emin being the nearest one's distance."""
        epicentral_km = np.maximum(epicentral_km, NEAREST_KM)
        weights = np.exp(-(epicentral_km**2) / (8 * epicentral_km.min() ** 2))
        slopes = weights * self.law.slope(hypocentral_km)
        return float(slopes @ (weights * (np.log10(pgd_cm) - self.law.a)) / (slopes @ slopes))


def peak_displacement_cm(positions_cm: Floats) -> Floats:
    """How far each station has been from its first known position. Zero with fewer than two."""
    if not positions_cm.shape[2]:
        return np.zeros(len(positions_cm))
    first = np.isfinite(positions_cm[:, 0]).argmax(axis=1)
    moved_cm = positions_cm - positions_cm[np.arange(len(first)), :, first][:, :, None]
    return np.sqrt(np.nan_to_num((moved_cm**2).sum(axis=1)).max(axis=1))
