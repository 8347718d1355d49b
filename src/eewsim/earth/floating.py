"""Placing a rupture of a given magnitude on a fault."""

import math
from functools import cached_property

import numpy as np
import shapely

from eewsim.arrays import Floats
from eewsim.earth.faults import Fault
from eewsim.earth.geodesy import WGS84, LocalFrame, Region, destination
from eewsim.earth.rupture import Rupture
from eewsim.earth.scaling import magnitude_from_area, rupture_size_km

# A rupture may have this much less than the median area, in log10: one standard deviation of the scaling.
_AREA_ALLOWANCE = 0.24
_MOST_PIECES = 8
_CELL_KM = 2.0


def largest_magnitude(fault: Fault) -> float:
    """The largest earthquake that a fault can host, by breaking all of it."""
    return float(magnitude_from_area(fault.area_km2 * 10**_AREA_ALLOWANCE, fault.rake_deg, fault.tectonic))


class FaultSurface:
    """A fault, with the part of it on which epicentres fall inside a region."""

    def __init__(self, fault: Fault, region: Region | None = None) -> None:
        self.fault = fault
        self._lat, self._lon = np.array(fault.lat, dtype=float), np.array(fault.lon, dtype=float)
        self._columns, self._rows = (
            min(math.ceil(km / _CELL_KM), 500) for km in (fault.length_km, fault.width_km)
        )
        cells = self._columns * self._rows
        inside = np.arange(cells) if region is None else self._cells_inside(region)
        self.share_inside = inside.size / cells
        self._cells = inside if inside.size < cells else None

    @cached_property
    def _along_km(self) -> Floats:
        return np.cumsum([0.0, *WGS84.line_lengths(self.fault.lon, self.fault.lat)]) / 1000.0

    def _cells_inside(self, region: Region) -> np.ndarray:
        fault = self.fault
        along = (np.arange(self._columns) + 0.5) * fault.length_km / self._columns
        piece = np.searchsorted(self._along_km, along) - 1
        strike = WGS84.inv(self._lon, self._lat, np.roll(self._lon, -1), np.roll(self._lat, -1))[0][piece]
        lat, lon = destination(self._lat[piece], self._lon[piece], strike, along - self._along_km[piece])
        aside = (
            (np.arange(self._rows) + 0.5)
            * fault.width_km
            / self._rows
            * math.cos(math.radians(fault.dip_deg))
        )
        return np.flatnonzero(
            region.contains(*destination(lat[:, None], lon[:, None], strike[:, None] + 90.0, aside))
        )

    def rupture(self, magnitude: float, draws: list[float]) -> tuple[float, float, float, Rupture]:
        """The (lat, lon, depth_km) of a hypocentre and its rupture, from five uniform draws.

        Hypocentres are spread evenly over the fault; the rupture lies anywhere that holds its hypocentre.
        """
        fault = self.fault
        cell = self._cells[int(draws[0] * self._cells.size)] if self._cells is not None else None
        column, row = divmod(int(draws[0] * self._columns * self._rows if cell is None else cell), self._rows)
        along = (column + draws[1]) / self._columns * fault.length_km
        down = (row + draws[2]) / self._rows * fault.width_km

        length, width = rupture_size_km(magnitude, fault.rake_deg, fault.tectonic, fault.width_km)
        if length > fault.length_km:  # keep the area by widening, as far as the fault allows
            length, width = fault.length_km, min(length * width / fault.length_km, fault.width_km)
        start = _start_km(along, length, fault.length_km, draws[3])
        top = _start_km(down, width, fault.width_km, draws[4])

        frame, east, north = self._stretch(start, start + length, along)
        strike, dip = math.atan2(east[-1] - east[0], north[-1] - north[0]), math.radians(fault.dip_deg)
        aside_east, aside_north = math.cos(dip) * math.cos(strike), -math.cos(dip) * math.sin(strike)
        share = (along - start) / length
        corners = _running_km(east, north)
        epicentre_east = np.interp(share * corners[-1], corners, east) + down * aside_east
        epicentre_north = np.interp(share * corners[-1], corners, north) + down * aside_north
        lat, lon = frame.to_lat_lon(
            [epicentre_east, *(east + top * aside_east)], [epicentre_north, *(north + top * aside_north)]
        )
        east, north = LocalFrame(lat[0], lon[0]).to_east_north(lat[1:], lon[1:])
        rupture = Rupture(
            top_east_km=tuple(east.tolist()),
            top_north_km=tuple(north.tolist()),
            top_depth_km=fault.upper_depth_km + top * math.sin(dip),
            width_km=float(width),
            dip_deg=float(fault.dip_deg),
            rake_deg=float(fault.rake_deg),
            hypocentre_along_km=float(share * _running_km(east, north)[-1]),
            hypocentre_down_km=down - top,
        )
        return lat[0], lon[0], fault.upper_depth_km + down * math.sin(dip), rupture.about_epicentre()

    def _stretch(self, start_km: float, end_km: float, near_km: float) -> tuple[LocalFrame, Floats, Floats]:
        """Part of the top edge, in few pieces, in a frame about the corner that precedes `near_km`."""
        first, near, last = self._along_km.searchsorted([start_km, near_km, end_km], side="right").tolist()
        corners = slice(first - 1, last + 1)
        frame = LocalFrame(self._lat[near - 1], self._lon[near - 1])
        along = self._along_km[corners]
        cut = np.minimum(np.maximum(along, start_km), end_km)
        east, north = (
            np.interp(cut, along, km) for km in frame.to_east_north(self._lat[corners], self._lon[corners])
        )
        tolerance_km = 0.05
        while east.size > 2:
            line = shapely.simplify(shapely.linestrings(east, north), tolerance_km, preserve_topology=False)
            east, north = shapely.get_coordinates(line).T
            if east.size <= _MOST_PIECES + 1:
                break
            tolerance_km = max(1.5 * tolerance_km, (end_km - start_km) / 500.0)
        return frame, east, north


def _running_km(east: Floats, north: Floats) -> Floats:
    running = np.zeros(east.size)
    running[1:] = np.hypot(east[1:] - east[:-1], north[1:] - north[:-1]).cumsum()
    return running


def _start_km(hypocentre_km: float, size_km: float, room_km: float, draw: float) -> float:
    earliest, latest = max(hypocentre_km - size_km, 0.0), min(hypocentre_km, room_km - size_km)
    return float(earliest + (latest - earliest) * draw)
