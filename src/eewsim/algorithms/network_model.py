"""What a real centre knows before any earthquake: its stations, and its own model of the earth."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numba import njit
from scipy.spatial import KDTree

from eewsim.arrays import Floats, Ints
from eewsim.earth.geography.coast import on_land
from eewsim.earth.geography.geodesy import Points
from eewsim.earth.traveltimes.tables import TravelTimes
from eewsim.scenario.design import Station

SAME_SITE_KM = 0.2
TABLE_KM = np.arange(1001.0)
"""Travel times are tabulated at every kilometre, and go on in a straight line beyond."""


class TravelTimeCurves(NamedTuple):
    """P and S times at each of TABLE_KM, for one depth."""

    p: Floats
    s: Floats

    def at(self, distance_km: float) -> tuple[float, float]:
        return _along(self.p, distance_km), _along(self.s, distance_km)


@njit(cache=True, inline="always")
def _along(curve: Floats, distance_km: float) -> float:
    node = min(int(distance_km), curve.size - 2)
    return curve[node] + (distance_km - node) * (curve[node + 1] - curve[node])


@njit(cache=True)
def arrivals(
    east_km: Floats,
    north_km: Floats,
    static_s: Floats,
    p: Floats,
    s: Floats,
    source: tuple[float, float, float],
) -> Floats:
    """A row for each station of its distance and of when P and S reach it, from a source's east, north and time."""
    out = np.empty((east_km.size, 3))
    for i in range(east_km.size):
        distance_km = math.sqrt((east_km[i] - source[0]) ** 2 + (north_km[i] - source[1]) ** 2)
        start_s = source[2] + static_s[i]
        out[i, 0], out[i, 1], out[i, 2] = (
            distance_km,
            start_s + _along(p, distance_km),
            start_s + _along(s, distance_km),
        )
    return out


class NetworkModel:
    """The centre's stations and travel-time tables. A station is known by its index."""

    def __init__(self, stations: Sequence[Station], times: TravelTimes) -> None:
        self.stations = stations
        self.times = times
        self.points = Points(np.array([s.lat for s in stations]), np.array([s.lon for s in stations]))
        self.vs30_m_s = np.array([s.vs30_m_s for s in stations])
        self.seismometers = np.array([s.sensor.quantity == "velocity" for s in stations], bool)
        below_sea_km = np.array([s.sensor_depth_m - s.elevation_m for s in stations]) / 1000
        self.static_s: Floats = times.p_s(10.0, 20.0, below_sea_km) - times.p_s(10.0, 20.0, 0.0)
        """How much later P reaches each station than sea level, along a typical ray."""
        nearby = KDTree(self.points.earth_centred_km.T).query_ball_point(
            self.points.earth_centred_km.T, SAME_SITE_KM
        )
        self.site: list[int] = [min(indices) for indices in nearby]
        """The same for stations that stand together, whose picks say no more of a location than one does."""
        self._earth_centred_km = self.points.earth_centred_km.T.tolist()
        self._curves: dict[float, TravelTimeCurves] = {}
        self._tables: dict[tuple[float, ...], Floats] = {}

    @cached_property
    def ashore(self) -> Ints:
        """The stations on land, which stand for the places where people live; all of them if none is."""
        above_sea = np.array([station.elevation_m > 0 for station in self.stations])
        ashore = above_sea | on_land(self.points.lat, self.points.lon)
        return np.flatnonzero(ashore | ~ashore.any())

    def apart_km(self, one: int, other: int) -> float:
        """The straight distance between two stations, which is within 0.1% of the geodesic to 1,000 km."""
        return math.dist(self._earth_centred_km[one], self._earth_centred_km[other])

    def curves(self, depth_km: float) -> TravelTimeCurves:
        if depth_km not in self._curves:
            p_s, s_s = self.times.p_s(depth_km, TABLE_KM), self.times.s_s(depth_km, TABLE_KM)
            self._curves[depth_km] = TravelTimeCurves(p_s, s_s)
        return self._curves[depth_km]

    def p_table(self, depths_km: tuple[float, ...]) -> Floats:
        """P times with a row for each depth and a column for each of TABLE_KM."""
        if depths_km not in self._tables:
            self._tables[depths_km] = np.array([self.curves(depth_km).p for depth_km in depths_km])
        return self._tables[depths_km]
