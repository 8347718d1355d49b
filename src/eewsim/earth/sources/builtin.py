"""The built-in model of the world's earthquakes, as sources.

Crustal, intraslab and interface earthquakes have the smoothed rates of the Global CMT catalogue. A megathrust
also has great earthquakes that release whatever moment those leave over, so that none is counted twice.

A rupture follows a megathrust along strike but is flat down the dip, so its hypocentre can lie about 10 km off the
slab. It stops only at the megathrust's ends, and grows longer where it does not fit down the dip: an M9.2 off Peru
is about 1,400 km long. Cotabato and Muertos have no convergence in Bird's model, and so only the catalogue's rates.
Thrusts that Slab2 lacks count as crustal. Dense nests are thinned: Fiji has 0.6 of the catalogue's rate.
"""

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from eewsim.arrays import Floats
from eewsim.earth.geography.geodesy import EARTH_RADIUS_KM, Region
from eewsim.earth.sources import mfd
from eewsim.earth.sources.earthquake import Earthquake, make_earthquake
from eewsim.earth.sources.fitted import RATE_CELL_DEG, figures
from eewsim.earth.sources.scaling import Tectonic
from eewsim.earth.sources.seismicity import RIGIDITY_PA
from eewsim.earth.sources.strata import Draw, SeismicSource
from eewsim.earth.sources.surfaces import Mesh, Reach, Surface
from eewsim.earth.sources.tectonics import chosen, mechanisms, slabs_under

Figures = Callable[[str], dict[str, NDArray[Any]]]

COMPLETE_MAGNITUDE = 5.5
"""The fitted rates count earthquakes of this magnitude or more."""
SMALLEST_MAGNITUDE = 4.0
REGIMES = ("active", "stable", "oceanic")
LARGEST_MAGNITUDE = {"active": 8.2, "stable": 7.7, "oceanic": 8.2, "intraslab": 8.3}
"""Assumed."""
_UNKNOWN_DEPTH_KM = {"crustal": (5.0, 15.0), "intraslab": (50.0, 150.0)}
# Distant stations put crustal earthquakes too deep, which would lengthen warnings. Other depths are unknown.
_CREDIBLE_DEPTH_KM = {"crustal": (2.0, 20.0), "intraslab": (0.0, 800.0)}
_UNDER_SLAB_TOP_KM = 5.0
_NEAR_KM = 200.0


class Megathrust(NamedTuple):
    """A plate interface. For each cell of its mesh: the smoothed catalogue's rate, and the moment stored."""

    name: str
    mesh: Mesh
    largest_magnitude: float
    annual_rates: Floats
    moment_rates_n_m: Floats


def megathrusts(model: Figures = figures) -> Iterator[Megathrust]:
    """All that the model has."""
    stored = model("megathrusts")
    ends = np.cumsum(stored["profiles"])
    for index, name in enumerate(stored["name"].tolist()):
        profiles = slice(ends[index] - stored["profiles"][index], ends[index])
        nodes = stored["nodes"][profiles]
        depth_km = np.linspace(stored["top_km"][index], stored["bottom_km"][index], nodes.shape[1])
        mesh = Mesh(np.dstack([nodes, np.broadcast_to(depth_km, nodes.shape[:2])]))
        speed = stored["convergence_mm_yr"][profiles, None].astype(float)
        slip_m = stored["coupling"][index] * (speed[1:] + speed[:-1]) / 2 * 1e-3
        rates = stored["annual_rate"][profiles][:-1].astype(float)
        largest = float(stored["largest_magnitude"][index])
        yield Megathrust(name, mesh, largest, rates, RIGIDITY_PA * mesh.areas_km2 * 1e6 * slip_m)


def rate_densities(tectonic: Tectonic, model: Figures = figures) -> Floats:
    """Earthquakes of `COMPLETE_MAGNITUDE` or more per km² and year, in rows of cells from 90 S, 180 W."""
    stored = model("rates")
    return stored["levels"][stored[tectonic]]


def built_in_sources(
    region: Region, long_ruptures: bool = False, model: Figures = figures
) -> list[SeismicSource]:
    """The model's sources for a region. `long_ruptures` is as in `Reach`."""
    sources = []
    cells = _Cells(region)
    for name, density in class_densities(cells.of, model).items():
        if (rates := density * cells.areas_km2).any():
            magnitudes = class_magnitudes(name, rates.sum(), model)
            smoothed = Smoothed("intraslab" if name == "intraslab" else "crustal", cells, rates)
            sources.append(SeismicSource(name, magnitudes, smoothed))
    for zone in megathrusts(model):
        for magnitudes, odds in megathrust_magnitudes(zone, model):
            if _may_reach(zone, region):
                surface = Surface(zone.mesh, 90.0, "interface", Reach(region, long_ruptures), odds)
                if surface.share(zone.largest_magnitude - 0.1):
                    sources.append(SeismicSource(zone.name, magnitudes, surface))
    return sources


def class_densities(
    cells_of: Callable[[NDArray[Any]], NDArray[Any]], model: Figures = figures
) -> dict[str, Floats]:
    """`rate_densities` of each crustal regime and of the slabs, in the cells that `cells_of` takes from a grid."""
    regime, crustal = cells_of(model("rates")["regime"]), cells_of(rate_densities("crustal", model))
    densities = {name: crustal * (regime == number) for number, name in enumerate(REGIMES)}
    return {**densities, "intraslab": cells_of(rate_densities("intraslab", model))}


def class_magnitudes(name: str, annual_rate: float, model: Figures = figures) -> Floats:
    """The distribution of one of those classes, with this rate from `COMPLETE_MAGNITUDE` up."""
    return _tapered(model("magnitudes")[name], annual_rate, LARGEST_MAGNITUDE[name])


def megathrust_magnitudes(zone: Megathrust, model: Figures = figures) -> list[tuple[Floats, Floats]]:
    """The distributions of its catalogued and its great earthquakes, each with the odds of its cells."""
    observed = _tapered(model("magnitudes")["interface"], zone.annual_rates.sum(), zone.largest_magnitude)
    great = mfd.pieces(zone.largest_magnitude - mfd.CHARACTERISTIC_WIDTH, zone.largest_magnitude, 0.0, 1.0)
    left_n_m = zone.moment_rates_n_m.sum() - mfd.moment_rate_n_m(observed)
    great[:, 3] = left_n_m / mfd.moment_rate_n_m(great)
    both = (observed, zone.annual_rates), (great, zone.moment_rates_n_m)
    return [(magnitudes, odds) for magnitudes, odds in both if magnitudes[:, 3].sum() > 0]


def _may_reach(zone: Megathrust, region: Region) -> bool:
    """Whether any of it is near enough to shake the region hard."""
    nodes = zone.mesh.nodes
    return bool(Reach(region).outside_km(nodes[..., 0], nodes[..., 1]).min() < _NEAR_KM)


def _tapered(law: Floats, annual_rate: float, largest: float) -> Floats:
    """A fitted law (b, corner magnitude), with this rate from `COMPLETE_MAGNITUDE` up."""
    edges = mfd.tenths(SMALLEST_MAGNITUDE, largest)
    shares = -np.diff(mfd.tapered_share(edges, law[0], law[1], COMPLETE_MAGNITUDE))
    return mfd.pieces(edges[:-1], edges[1:], law[0], annual_rate * shares)


class _Cells:
    """The cells of the grid of rates, cut to a region."""

    def __init__(self, region: Region) -> None:
        self._rows, lat = self._cut(region.south, region.north, -90.0)
        self._columns, self.lon = self._cut(region.west, region.west + region.width_deg, -180.0)
        self.sine = np.sin(np.radians(lat))
        self.areas_km2 = EARTH_RADIUS_KM**2 * np.outer(np.diff(self.sine), np.radians(np.diff(self.lon)))

    @staticmethod
    def _cut(low: float, high: float, origin: float) -> tuple[NDArray[Any], Floats]:
        edges = np.arange(
            math.floor((low - origin) / RATE_CELL_DEG), math.ceil((high - origin) / RATE_CELL_DEG) + 1
        )
        return edges[:-1], np.clip(origin + edges * RATE_CELL_DEG, low, high)

    def of(self, grid: NDArray[Any]) -> NDArray[Any]:
        return grid[np.ix_(self._rows, self._columns % grid.shape[1])]


class Smoothed:
    """Epicentres by the rates of cells, with the depth and a plane of an earthquake that happened nearby."""

    def __init__(self, tectonic: Tectonic, cells: _Cells, rates: Floats) -> None:
        self.tectonic, self._sine, self._lon = tectonic, cells.sine, cells.lon
        self._cells = np.flatnonzero(rates).astype(np.int32)
        self._running = rates.ravel()[self._cells].cumsum()

    def share(self, tenth: float) -> float:
        return 1.0

    def earthquake(self, draw: Draw) -> Earthquake:
        which, north, east, like, side, deeper = draw.random.random(6).tolist()
        row, column = divmod(
            int(self._cells[self._running.searchsorted(which * self._running[-1])]), self._lon.size - 1
        )
        lat = math.degrees(math.asin(self._sine[row] + north * (self._sine[row + 1] - self._sine[row])))
        lon = float(self._lon[column] + east * (self._lon[column + 1] - self._lon[column]))
        known, depth_km, plane = mechanisms(self.tectonic), math.nan, [None] * 3
        near, odds = known.near(lat, lon)
        if near.size:
            other = near[chosen(odds, like)]
            depth_km, plane = float(known.depth_km[other]), known.planes[other, int(side >= 0.5)].tolist()
        least_km, most_km = _CREDIBLE_DEPTH_KM[self.tectonic]
        if not least_km <= depth_km <= most_km:
            shallowest, deepest = _UNKNOWN_DEPTH_KM[self.tectonic]
            depth_km = shallowest + (deepest - shallowest) * deeper
        if self.tectonic == "intraslab" and (slabs := slabs_under(lat, lon)):
            # A depth from further up the dip would lie in the mantle above the slab.
            depth_km = max(depth_km, min(slab.depth_km for slab in slabs) + _UNDER_SLAB_TOP_KM)
        return make_earthquake(
            *(draw.seed, draw.event_id, lat, lon, depth_km, draw.magnitude),
            strike_deg=plane[0],
            dip_deg=plane[1],
            rake_deg=plane[2],
            tectonic=self.tectonic,
            annual_rate=draw.annual_rate,
        )
