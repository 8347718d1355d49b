"""The shaking that an alert predicts, as data that can be stored and then evaluated at any place."""

import math
from typing import Literal

import numpy as np
from pydantic import SerializeAsAny

from eewsim.algorithms.shaking.ground_motion_models import GroundMotionModel, Peaks
from eewsim.algorithms.shaking.ground_motion_tables import between_nodes, peaks_at_nodes
from eewsim.arrays import Floats
from eewsim.earth.geography.places import Places
from eewsim.earth.shaking import intensity
from eewsim.processing.parts import Part

Scale = Literal["mmi", "pga_g", "pgv_cm_s"]


class Forecast(Part):
    """Predicted shaking. Infinity means "alerted whatever the threshold"; zero, "not alerted at any"."""

    def at(self, places: Places, scale: Scale) -> Floats:
        """The predicted level at each place: MMI, PGA in g or PGV in cm/s, as `scale` says."""
        raise NotImplementedError

    def adds_to(self, earlier: "Forecast") -> bool:
        """Whether it may predict more than an earlier forecast anywhere."""
        return self != earlier


class FromSource(Forecast):
    """A ground-motion model around a point, or around a line or a rectangle centred on it."""

    kind: Literal["source"] = "source"
    model: SerializeAsAny[GroundMotionModel]
    lat: float
    lon: float
    depth_km: float
    magnitude: float
    length_km: float = 0.0
    width_km: float = 0.0
    strike_deg: float = 0.0
    factor: float = 1.0
    """Observed peaks over predicted ones."""

    def at(self, places: Places, scale: Scale) -> Floats:
        distance_km, vs30_m_s = self.distance_km(places), places.common_vs30_m_s
        if vs30_m_s is None:
            return self._level(
                self.model.peaks(self.magnitude, self.depth_km, distance_km, places.vs30_m_s), scale
            )
        curve = peaks_at_nodes(self.model, self.magnitude, self.depth_km, vs30_m_s)
        return between_nodes(self._level(curve, scale), distance_km)

    def distance_km(self, places: Places) -> Floats:
        if not self.length_km:
            return places.distance_km(self.lat, self.lon)
        east_km, north_km = places.points.east_north_km(self.lat, self.lon)
        sin, cos = math.sin(math.radians(self.strike_deg)), math.cos(math.radians(self.strike_deg))
        past_end_km = np.maximum(np.abs(east_km * sin + north_km * cos) - self.length_km / 2, 0.0)
        aside_km = np.maximum(np.abs(east_km * cos - north_km * sin) - self.width_km / 2, 0.0)
        return np.hypot(past_end_km, aside_km)

    def adds_to(self, earlier: Forecast) -> bool:
        if (
            type(earlier) is not FromSource
            or self.magnitude > earlier.magnitude
            or self.factor > earlier.factor
        ):
            return True
        return self._shape != earlier._shape

    @property
    def _shape(self) -> tuple[object, ...]:
        return (
            self.model.kind,
            self.lat,
            self.lon,
            self.depth_km,
            self.length_km,
            self.width_km,
            self.strike_deg,
        )

    def _level(self, median: Peaks, scale: Scale) -> Floats:
        peaks = Peaks(median.pga_g * self.factor, median.pgv_cm_s * self.factor)
        return self.model.mmi(peaks) if scale == "mmi" else getattr(peaks, scale)


class Within(Forecast):
    """Another forecast, withheld beyond a distance from a point."""

    kind: Literal["within"] = "within"
    forecast: SerializeAsAny[Forecast]
    lat: float
    lon: float
    radius_km: float

    def at(self, places: Places, scale: Scale) -> Floats:
        near = places.distance_km(self.lat, self.lon) <= self.radius_km
        return np.where(near, self.forecast.at(places, scale), 0.0)


class AroundStations(Forecast):
    """Each of some points lends its intensity to everything within a radius. None alerts at any threshold."""

    kind: Literal["around"] = "around"
    points: tuple[tuple[float, float, float | None], ...]
    """Latitude, longitude and intensity."""
    radius_km: float
    vs30_m_s: float | None = None
    """The ground for which the intensities hold. Default: any."""

    def at(self, places: Places, scale: Scale) -> Floats:
        mmi = np.zeros(len(places))
        for lat, lon, level in self.points:
            near = places.within(lat, lon, self.radius_km)
            mmi[near] = np.maximum(mmi[near], math.inf if level is None else level)
        rated = np.flatnonzero((mmi > 0) & (mmi < math.inf))
        if self.vs30_m_s is not None:
            factor = site_factor(places.vs30_m_s[rated], self.vs30_m_s)
            moved = intensity.worden_mmi_from_pgv(intensity.worden_pgv_cm_s(mmi[rated]) * factor)
            mmi[rated] = np.where(factor == 1, mmi[rated], moved)
        mmi[rated] = from_mmi(mmi[rated], scale)
        return mmi


class Everywhere(Forecast):
    """An alarm with no prediction: every user is alerted."""

    kind: Literal["everywhere"] = "everywhere"

    def at(self, places: Places, scale: Scale) -> Floats:
        return np.full(len(places), math.inf)


class Perfect(Forecast):
    """The true median shaking, which `signals: arrivals` grants. Only scoring can evaluate it."""

    kind: Literal["perfect"] = "perfect"


def from_mmi(mmi: Floats, scale: Scale) -> Floats:
    """Intensities on another scale, by Worden et al. (2012)."""
    if scale == "pga_g":
        return intensity.worden_pga_cm_s2(mmi) / intensity.G_CM_S2
    return mmi if scale == "mmi" else intensity.worden_pgv_cm_s(mmi)


def site_factor(vs30_m_s: Floats, reference_m_s: float) -> Floats:
    """PGV on some ground over PGV on the reference (Matsuoka & Midorikawa 1994)."""
    return (vs30_m_s / reference_m_s) ** -0.66
