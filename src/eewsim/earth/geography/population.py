"""The built-in population, which is approximate: the towns of GeoNames, and each country's countryside."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from eewsim.arrays import Floats
from eewsim.earth.geography.coast import on_land
from eewsim.earth.geography.countries import national_population
from eewsim.earth.geography.geodesy import KM_PER_DEG, Points, Region, destination
from eewsim.earth.geography.territory import in_countries
from eewsim.earth.geography.towns import city_radius_km, towns

People = tuple[Floats, Floats, Floats]
"""Latitude, longitude and the number of people, for each point."""

_PEOPLE_PER_CELL = 20_000
_GOLDEN_ANGLE_DEG = 180.0 * (3.0 - math.sqrt(5.0))
_LARGEST_CITY_KM = 50.0
# Assumed. docs/limits.md sets the result against a census.
_COUNTRYSIDE_SCALE_KM = 20.0
_NTH_NEIGHBOUR = 5
_NEIGHBOUR_KM = (5.0, 60.0)
_COUNTRYSIDE_REACH_KM = 10 * _COUNTRYSIDE_SCALE_KM
_VILLAGES = 100_000
_VILLAGES_PER_TOWN = (16, 1000)
_COUNTRYSIDE_CELLS = 2000  # scoring takes time in proportion to the number of points


def builtin_population(region: Region, countries: Sequence[str] = ()) -> People:
    """The people in a region. Each city is spread over the land within `city_radius_km`.

    With no `countries` (ISO codes) these are the townspeople alone. With them, they are those countries' people
    alone, countryside included, so that a whole country has its `national_population`.
    """
    near = towns(region.padded(_LARGEST_CITY_KM)).query("population > 0")
    if not countries:
        return _within(region, _townspeople(near, ()))
    rural = _joined([_within(region, _villages(region, code)) for code in countries])
    urban = _within(region, _townspeople(near[near["country"].isin(countries)], countries))
    return _joined([urban, _gathered(rural, region.centre[1])])


def _townspeople(cities: pd.DataFrame, countries: Sequence[str]) -> People:
    listed = cities["listed_population"].to_numpy()
    cells = np.ceil(listed / _PEOPLE_PER_CELL).astype(np.int64)
    town = np.repeat(np.arange(len(cities)), cells)
    nth = np.arange(town.size) - (cells.cumsum() - cells)[town]
    out_km = city_radius_km(listed)[town] * np.sqrt(nth / cells[town])
    return _settled(cities, cities["population"].to_numpy(), town, nth, out_km, countries)


def _villages(region: Region, code: str) -> People:
    """The people of a country whom no town counts, around those of its towns that are near a region.

    Their density falls exponentially with distance from a town. A town far from others has more of them, in
    proportion to the square root of the distance to its fifth neighbour.
    """
    from scipy.spatial import KDTree
    from scipy.special import gammaincinv

    own = towns().query("country == @code")
    left_over = national_population(code) - own["population"].sum()
    near = region.padded(_COUNTRYSIDE_REACH_KM).contains(own["lat"], own["lon"])
    if left_over <= len(own) or not near.any():  # towns scaled to the total leave only their rounding
        return _joined([])
    position_km = Points(own["lat"], own["lon"]).earth_centred_km.T
    weights = np.sqrt(
        np.clip(KDTree(position_km).query(position_km, [_NTH_NEIGHBOUR + 1])[0][:, 0], *_NEIGHBOUR_KM)
    )
    each = int(np.clip(_VILLAGES // near.sum(), *_VILLAGES_PER_TOWN))
    town, nth = np.divmod(np.arange(near.sum() * each), each)
    out_km = _COUNTRYSIDE_SCALE_KM * gammaincinv(2.0, np.arange(each) / each)[nth]
    return _settled(own[near], left_over * weights[near] / weights.sum(), town, nth, out_km, [code])


def _settled(
    cities: pd.DataFrame,
    people: Floats,
    town: np.ndarray,
    nth: np.ndarray,
    out_km: Floats,
    countries: Sequence[str],
) -> People:
    """Each town's people, shared among those points of a sunflower's spiral about it that are on home land.

    The first point is the town itself, which takes them all if no other will.
    """
    town_lat, town_lon = (cities[name].to_numpy()[town] for name in ("lat", "lon"))
    lat, lon = destination(town_lat, town_lon, nth * _GOLDEN_ANGLE_DEG, out_km)
    home = on_land(lat, lon)
    home[home] = in_countries(countries, lat[home], lon[home])
    home |= (nth == 0) & (np.bincount(town, home, len(cities)) == 0)[town]
    return lat[home], lon[home], (people / np.bincount(town, home, len(cities)))[town[home]]


def _gathered(villages: People, middle_lon: float) -> People:
    """The same people in the finest square cells of which few enough are inhabited.

    Each cell's people are put in its village nearest to their mean position, so that they stay on land.
    """
    lat, lon, people = villages
    north_km = lat * KM_PER_DEG
    east_km = ((lon - middle_lon + 180.0) % 360.0 - 180.0) * KM_PER_DEG * np.cos(np.radians(lat))
    for cell_km in 4.0 * 1.25 ** np.arange(30):
        cells, cell = np.unique(north_km // cell_km * 1e5 + east_km // cell_km, return_inverse=True)
        if cells.size <= _COUNTRYSIDE_CELLS:
            break
    total = np.bincount(cell, people)
    off_km = np.hypot(*(km - (np.bincount(cell, people * km) / total)[cell] for km in (north_km, east_km)))
    order = np.lexsort((off_km, cell))
    chosen = order[cell[order].searchsorted(np.arange(cells.size))]
    return lat[chosen], lon[chosen], total.astype(float)


def _within(region: Region, points: People) -> People:
    lat, lon, people = points
    inside = region.contains(lat, lon)
    return lat[inside], lon[inside], people[inside]


def _joined(parts: Sequence[People]) -> People:
    lat, lon, people = np.hstack([np.empty((3, 0)), *parts])
    return lat, lon, people
