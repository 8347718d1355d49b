"""Distances, directions and regions on the WGS84 ellipsoid. Arguments are always (lat, lon), in degrees."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numba import njit
from numpy.typing import ArrayLike
from pyproj import Geod

from eewsim.arrays import Bools, Floats, Ints

WGS84 = Geod(ellps="WGS84")
EARTH_RADIUS_KM = 6371.0
KM_PER_DEG = math.radians(EARTH_RADIUS_KM)
_EQUATOR_KM = 6378.137
_ECCENTRICITY2 = 0.0066943799901413165
_NUMBER = (float, int)


def _solve(problem: Any, *arguments: ArrayLike) -> tuple[Any, Any, Any]:
    """Call pyproj's forward or inverse problem with broadcasting, which it lacks."""
    if all(isinstance(value, _NUMBER) for value in arguments):
        first, second, third = problem(*arguments)
        return np.float64(first), np.float64(second), np.float64(third)
    shape = np.broadcast(*arguments).shape
    filled = np.empty((4, *shape))
    for row, value in enumerate(arguments):
        filled[row] = value
    columns = filled.reshape(4, -1)
    # pyproj would take an array of one element for a scalar.
    answers = problem(*(columns[:, 0] if columns.shape[1] == 1 else columns))
    first, second, third = (np.asarray(answer).reshape(shape)[()] for answer in answers)
    return first, second, third


def distance_km(lat1: ArrayLike, lon1: ArrayLike, lat2: ArrayLike, lon2: ArrayLike) -> Floats:
    """Length of the geodesic between points.

    >>> round(float(distance_km(0, 179.5, 0, -179.5)), 3)
    111.319
    """
    return _solve(WGS84.inv, lon1, lat1, lon2, lat2)[2] / 1000.0


def azimuth_deg(lat1: ArrayLike, lon1: ArrayLike, lat2: ArrayLike, lon2: ArrayLike) -> Floats:
    """Direction in which the second point lies from the first, 0 to 360 clockwise from north."""
    return _solve(WGS84.inv, lon1, lat1, lon2, lat2)[0] % 360.0


def destination(
    lat: ArrayLike, lon: ArrayLike, azimuth_deg: ArrayLike, distance_km: ArrayLike
) -> tuple[Floats, Floats]:
    """The (lat, lon) reached along a geodesic."""
    end_lon, end_lat, _ = _solve(WGS84.fwd, lon, lat, azimuth_deg, np.multiply(distance_km, 1000.0))
    return end_lat, end_lon


def wrap_lon(lon: ArrayLike) -> Floats:
    """Longitudes in -180..180. Those already there keep every digit."""
    if isinstance(lon, float) and abs(lon) <= 180.0:
        return np.float64(lon)
    lon = np.asarray(lon, dtype=float)
    return np.where(np.abs(lon) <= 180.0, lon, (lon + 180.0) % 360.0 - 180.0)[()]


def centre_of(lat: ArrayLike, lon: ArrayLike) -> tuple[float, float]:
    """The mean position of points, right across the dateline."""
    phi, lam = np.radians(lat), np.radians(lon)
    x, y, z = np.mean(np.cos(phi) * np.cos(lam)), np.mean(np.cos(phi) * np.sin(lam)), np.mean(np.sin(phi))
    return math.degrees(math.atan2(z, math.hypot(x, y))), math.degrees(math.atan2(y, x))


@njit(cache=True, inline="always")
def _earth_centred_km(lat: float, lon: float) -> tuple[float, float, float]:
    phi, lam = math.radians(lat), math.radians(lon)
    normal = _EQUATOR_KM / math.sqrt(1.0 - _ECCENTRICITY2 * math.sin(phi) ** 2)
    across = normal * math.cos(phi)
    return across * math.cos(lam), across * math.sin(lam), normal * (1.0 - _ECCENTRICITY2) * math.sin(phi)


@njit(cache=True)
def _all_earth_centred_km(lat: Floats, lon: Floats) -> Floats:
    xyz = np.empty((3, lat.size))
    for i in range(lat.size):
        xyz[0, i], xyz[1, i], xyz[2, i] = _earth_centred_km(lat[i], lon[i])
    return xyz


@njit(cache=True, error_model="numpy")
def _project(xyz: Floats, lat: float, lon: float, directions: bool) -> Floats:
    """Rows of distance and, if asked, east and north: along the circle that leaves (lat, lon) level."""
    x0, y0, z0 = _earth_centred_km(lat, lon)
    sin_lat, cos_lat = math.sin(math.radians(lat)), math.cos(math.radians(lat))
    sin_lon, cos_lon = math.sin(math.radians(lon)), math.cos(math.radians(lon))
    out = np.empty((3 if directions else 1, xyz.shape[1]))
    for i in range(xyz.shape[1]):
        x, y, z = xyz[0, i] - x0, xyz[1, i] - y0, xyz[2, i] - z0
        outward = cos_lon * x + sin_lon * y
        chord2 = x * x + y * y + z * z
        sine2 = min((cos_lat * outward + sin_lat * z) ** 2 / (chord2 + 1e-12), 1.0)  # of half the arc
        if sine2 < 0.02:
            stretch = 1.0 + sine2 * (1 / 6 + sine2 * (3 / 40 + sine2 * 15 / 336))
        else:
            stretch = math.asin(math.sqrt(sine2)) / math.sqrt(sine2)
        arc = math.sqrt(chord2) * stretch
        out[0, i] = arc
        if directions:
            east, north = cos_lon * y - sin_lon * x, cos_lat * z - sin_lat * outward + 1e-30
            scale = arc / math.sqrt(east * east + north * north)
            out[1, i], out[2, i] = east * scale, north * scale
    return out


class Points:
    """Many fixed places, held so that their distances from anywhere cost a few nanoseconds each.

    Distances are within 1e-5 of the geodesic to 1,000 km, and 0.3% to the antipode.
    """

    def __init__(self, lat: ArrayLike, lon: ArrayLike) -> None:
        lat, lon = np.broadcast_arrays(np.asarray(lat, dtype=float), wrap_lon(lon))
        self.lat: Floats = lat.flatten()
        self.lon: Floats = lon.flatten()
        self.earth_centred_km: Floats = _all_earth_centred_km(self.lat, self.lon)

    def __len__(self) -> int:
        return self.lat.size

    def __getitem__(self, indices: Any) -> "Points":
        chosen = object.__new__(Points)  # they are wrapped and projected already
        chosen.lat, chosen.lon = self.lat[indices].flatten(), self.lon[indices].flatten()
        chosen.earth_centred_km = self.earth_centred_km[:, indices].copy().reshape(3, -1)
        return chosen

    def distance_km(self, lat: float, lon: float) -> Floats:
        """Distance of every point from one place."""
        return _project(self.earth_centred_km, float(lat), float(lon), False)[0]

    def east_north_km(self, lat: float, lon: float) -> tuple[Floats, Floats]:
        """Every point in the azimuthal equidistant projection about one place."""
        projected = self.projected_km(lat, lon)
        return projected[1], projected[2]

    def projected_km(self, lat: float, lon: float) -> Floats:
        """Both at once, as rows of distance, east and north."""
        return _project(self.earth_centred_km, float(lat), float(lon), True)


@dataclass(frozen=True)
class LocalFrame:
    """Kilometres east and north of a place: the azimuthal equidistant projection."""

    lat: float
    lon: float

    def to_east_north(self, lat: ArrayLike, lon: ArrayLike) -> tuple[Floats, Floats]:
        azimuth, _, metres = _solve(WGS84.inv, self.lon, self.lat, lon, lat)
        angle, km = np.radians(azimuth), metres / 1000.0
        return km * np.sin(angle), km * np.cos(angle)

    def to_lat_lon(self, east_km: ArrayLike, north_km: ArrayLike) -> tuple[Floats, Floats]:
        azimuth = np.degrees(np.arctan2(east_km, north_km))
        return destination(self.lat, self.lon, azimuth, np.hypot(east_km, north_km))

    def offset_km(self, lat: float, lon: float) -> complex:
        """`to_east_north` for one place, as east + i north, at a fifth of the cost."""
        azimuth, _, metres = WGS84.inv(self.lon, self.lat, lon, lat)
        angle, km = math.radians(azimuth), metres / 1000.0
        return complex(km * math.sin(angle), km * math.cos(angle))

    def place(self, offset_km: complex) -> tuple[float, float]:
        """The reverse: one (lat, lon)."""
        azimuth = math.degrees(math.atan2(offset_km.real, offset_km.imag))
        lon, lat, _ = WGS84.fwd(self.lon, self.lat, azimuth, abs(offset_km) * 1000.0)
        return lat, lon


def _parallel_km_per_deg(lat: ArrayLike) -> Floats:
    phi = np.radians(lat)
    return math.radians(_EQUATOR_KM) * np.cos(phi) / np.sqrt(1.0 - _ECCENTRICITY2 * np.sin(phi) ** 2)


def _area_from_equator_km2(lat: float) -> float:
    """Area of the whole zone between the equator and a latitude (Snyder 1987, equation 3-12)."""
    e, sine = math.sqrt(_ECCENTRICITY2), math.sin(math.radians(lat))
    q = (1.0 - e * e) * (sine / (1.0 - (e * sine) ** 2) + math.atanh(e * sine) / e)
    return math.pi * _EQUATOR_KM**2 * q


@dataclass(frozen=True)
class Region:
    """A box of longitude and latitude. With `west` greater than `east` it crosses the dateline."""

    west: float
    south: float
    east: float
    north: float

    @classmethod
    def around(cls, lat: ArrayLike, lon: ArrayLike, pad_km: float = 0.0) -> "Region":
        """The narrowest box that holds the points, and `pad_km` more on every side."""
        lons = np.unique(wrap_lon(lon))
        widest_gap = int(np.argmax(np.diff(lons, prepend=lons[-1] - 360.0)))
        box = cls(
            float(lons[widest_gap]), float(np.min(lat)), float(lons[widest_gap - 1]), float(np.max(lat))
        )
        return box.padded(pad_km) if pad_km else box

    @property
    def width_deg(self) -> float:
        span = self.east - self.west
        return min(span, 360.0) if span >= 0 else span % 360.0

    @property
    def centre(self) -> tuple[float, float]:
        return (self.south + self.north) / 2, float(wrap_lon(self.west + self.width_deg / 2))

    @property
    def area_km2(self) -> float:
        return (
            (_area_from_equator_km2(self.north) - _area_from_equator_km2(self.south)) * self.width_deg / 360
        )

    def contains(self, lat: ArrayLike, lon: ArrayLike) -> Bools:
        """Which points lie in the box, edges included."""
        rounding = 1e-9
        east_of_west = (np.asarray(lon, dtype=float)[()] - self.west + rounding) % 360.0
        lat = np.asarray(lat, dtype=float)[()]
        return (lat >= self.south) & (lat <= self.north) & (east_of_west <= self.width_deg + 2 * rounding)

    def padded(self, km: float) -> "Region":
        """The box with at least `km` more on every side."""
        pad_lat = km / 110.574  # the shortest degree of latitude
        south, north = max(self.south - pad_lat, -90.0), min(self.north + pad_lat, 90.0)
        pad_lon = km / float(_parallel_km_per_deg(max(abs(south), abs(north))))
        if self.width_deg + 2 * pad_lon >= 360.0:
            return Region(-180.0, south, 180.0, north)
        return Region(
            float(wrap_lon(self.west - pad_lon)), south, float(wrap_lon(self.east + pad_lon)), north
        )

    def grid(self, spacing_km: float) -> tuple[Floats, Floats, Ints, Ints]:
        """The (lat, lon, row, column) of points `spacing_km` apart, one of them at the centre.

        Rows follow parallels and count from the south, columns from the west. The spacing is true
        along and between rows at every latitude, so each point stands for the same area.
        """
        row_lat, step_deg, each_side = self._rows(spacing_km)
        counts = 2 * each_side + 1
        row = np.repeat(np.arange(counts.size), counts)
        offset = np.arange(row.size) - (np.cumsum(counts) - each_side - 1)[row]
        return row_lat[row], wrap_lon(self.centre[1] + offset * step_deg[row]), row, offset + each_side.max()

    def grid_size(self, spacing_km: float) -> int:
        """How many points `grid` would give; approximate beyond a million rows."""
        rows = (self.north - self.south) * KM_PER_DEG / spacing_km
        if rows > 1e6 or spacing_km < 1e-6:
            return int(min(max(rows, self.area_km2 / spacing_km / spacing_km), 1e30))
        return int(np.sum(2 * self._rows(spacing_km)[2] + 1))

    def _rows(self, spacing_km: float) -> tuple[Floats, Floats, Ints]:
        """Each row's latitude, its step in longitude, and its number of points on each side of the middle."""
        lat, lon = self.centre
        below, above = (
            int(distance_km(lat, lon, edge, lon) / spacing_km) for edge in (self.south, self.north)
        )
        row_lat = destination(lat, lon, 0.0, np.arange(-below, above + 1) * spacing_km)[0]
        step_deg = spacing_km / _parallel_km_per_deg(row_lat)
        # Round the world, the two ends of a row must stay a step apart.
        half_deg = np.clip((360.0 - step_deg) / 2, 0.0, self.width_deg / 2)
        return row_lat, step_deg, (half_deg / step_deg).astype(np.int64)
