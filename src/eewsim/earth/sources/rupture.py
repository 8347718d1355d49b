"""The surface that breaks in an earthquake, and distances to it."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numba import njit
from numba.extending import register_jitable
from numpy.typing import ArrayLike

from eewsim.arrays import Floats

RUPTURE_SPEED_OVER_VS = 0.8
Vector = tuple[float, float, float]


@dataclass(frozen=True)
class Rupture:
    """A top edge, straight or bent, swept down the dip to its right.

    Positions are km east and north of the epicentre (azimuthal equidistant), and depth. Every piece is
    swept the same way, square to the line between the two ends, so the pieces join without gaps.
    A point on the rupture is `along_km` from the start of the top edge and `down_km` down the dip.
    """

    top_east_km: tuple[float, ...]
    top_north_km: tuple[float, ...]
    top_depth_km: float
    width_km: float
    dip_deg: float
    rake_deg: float
    hypocentre_along_km: float
    hypocentre_down_km: float

    @cached_property
    def corners_along_km(self) -> Floats:
        """How far along the top edge each of its corners lies."""
        east, north = self.top_east_km, self.top_north_km
        along = [0.0]
        for i in range(1, len(east)):
            along.append(along[-1] + math.hypot(east[i] - east[i - 1], north[i] - north[i - 1]))
        return np.array(along)

    @property
    def length_km(self) -> float:
        return float(self.corners_along_km[-1])

    @property
    def strike_deg(self) -> float:
        """Azimuth from the start of the top edge to its end."""
        east, north = self.top_east_km, self.top_north_km
        return math.degrees(math.atan2(east[-1] - east[0], north[-1] - north[0])) % 360.0

    @property
    def bottom_depth_km(self) -> float:
        return self.top_depth_km + self.width_km * self.down_dip[2]

    @cached_property
    def down_dip(self) -> Vector:
        """The unit vector (east, north, down) that points down the dip."""
        strike, dip = math.radians(self.strike_deg), math.radians(self.dip_deg)
        return math.cos(dip) * math.cos(strike), -math.cos(dip) * math.sin(strike), math.sin(dip)

    def position_km(self, along_km: ArrayLike, down_km: ArrayLike) -> tuple[Floats, Floats, Floats]:
        """The (east, north, depth) of points on the rupture."""
        along, down = np.asarray(along_km, dtype=float), np.asarray(down_km, dtype=float)
        if along.shape != down.shape:
            along, down = np.broadcast_arrays(along, down)
        return (
            np.interp(along, self.corners_along_km, self.top_east_km) + down * self.down_dip[0],
            np.interp(along, self.corners_along_km, self.top_north_km) + down * self.down_dip[1],
            self.top_depth_km + down * self.down_dip[2],
        )

    def strike_at_deg(self, along_km: ArrayLike) -> Floats:
        """The strike of the piece at each position."""
        strikes = np.degrees(np.arctan2(np.diff(self.top_east_km), np.diff(self.top_north_km))) % 360.0
        return strikes[np.searchsorted(self.corners_along_km[1:-1], np.asarray(along_km), side="right")]

    def distances_km(self, east_km: ArrayLike, north_km: ArrayLike) -> tuple[Floats, Floats]:
        """(Rjb, Rrup): from places at sea level to the rupture's surface projection, and to the rupture."""
        east, north = np.asarray(east_km, dtype=float), np.asarray(north_km, dtype=float)
        if east.shape != north.shape:
            east, north = np.broadcast_arrays(east, north)
        flat = east.flatten(), north.flatten()
        return self.distance_km(*flat, True).reshape(east.shape), self.distance_km(*flat).reshape(east.shape)

    def distance_km(self, east_km: Floats, north_km: Floats, projected: bool = False) -> Floats:
        """Rrup alone, or Rjb if `projected`, for one-dimensional arrays."""
        down_east, down_north, down_depth = (self.width_km * part for part in self.down_dip)
        top, down_depth = (0.0, 0.0) if projected else (float(self.top_depth_km), down_depth)
        return _distance_km(*self.top_edge_km(), top, (down_east, down_north, down_depth), east_km, north_km)

    def top_edge_km(self) -> tuple[Floats, Floats]:
        return np.array(self.top_east_km, dtype=float), np.array(self.top_north_km, dtype=float)

    def outline_km(self) -> tuple[Floats, Floats]:
        """The closed ring (east, north) of the surface projection, which has no area if the dip is 90."""
        along = self.corners_along_km
        down = np.repeat([0.0, self.width_km, 0.0], [along.size, along.size, 1])
        return self.position_km(np.concatenate([along, along[::-1], [0.0]]), down)[:2]

    def about_epicentre(self) -> "Rupture":
        """The same rupture, moved sideways so that its hypocentre lies under the origin."""
        along, down, corners = self.hypocentre_along_km, self.hypocentre_down_km, self.corners_along_km
        east = float(np.interp(along, corners, self.top_east_km)) + down * self.down_dip[0]
        north = float(np.interp(along, corners, self.top_north_km)) + down * self.down_dip[1]
        return replace(
            self,
            top_east_km=tuple([value - east for value in self.top_east_km]),
            top_north_km=tuple([value - north for value in self.top_north_km]),
        )

    @property
    def farthest_km(self) -> float:
        """From the hypocentre to the farthest edge, along the strike or down the dip."""
        along, down = self.hypocentre_along_km, self.hypocentre_down_km
        return max(along, self.length_km - along, down, self.width_km - down)

    def within(self, front_km: float) -> "Rupture":
        """The part that lies within a distance of the hypocentre, both along the strike and down the dip."""
        along, down, corners = self.hypocentre_along_km, self.hypocentre_down_km, self.corners_along_km
        start, top = max(along - front_km, 0.0), max(down - front_km, 0.0)
        kept = np.unique(np.clip(corners, start, along + front_km))
        east, north, depth = self.position_km(kept, top)
        return replace(
            self,
            top_east_km=tuple(east.round(3).tolist()),
            top_north_km=tuple(north.round(3).tolist()),
            top_depth_km=round(float(depth[0]), 3),
            width_km=round(min(down + front_km, self.width_km) - top, 3),
            hypocentre_along_km=round(along - start, 3),
            hypocentre_down_km=round(down - top, 3),
        )

    def to_dict(self) -> dict[str, Any]:
        values = {name: getattr(self, name) for name in self.__dataclass_fields__}
        return values | {name: list(values[name]) for name in ("top_east_km", "top_north_km")}

    @classmethod
    def from_dict(cls, fields: dict[str, Any]) -> "Rupture":
        edge = {name: tuple(fields[name]) for name in ("top_east_km", "top_north_km")}
        return cls(**{**fields, **edge})


@register_jitable(fastmath={"contract", "nnan", "nsz"}, error_model="numpy")
def approach_piece(
    nearest2: Floats, corner: Vector, edge: tuple[float, float], side: Vector, east: Floats, north: Floats
) -> None:
    """Lower each squared distance to that of a parallelogram with a level `edge`, where that is nearer.

    Clamping the position along, then down, then along again finds the exact nearest point, as for two
    line segments (Ericson 2005, Real-Time Collision Detection, 5.1.9).
    """
    edge2 = edge[0] ** 2 + edge[1] ** 2 + 1e-18
    side2 = side[0] ** 2 + side[1] ** 2 + side[2] ** 2 + 1e-18
    skew = edge[0] * side[0] + edge[1] * side[1]
    per_edge2, per_side2, per_area2 = 1.0 / edge2, 1.0 / side2, 1.0 / max(edge2 * side2 - skew * skew, 1e-36)
    for i in range(east.size):
        x, y = east[i] - corner[0], north[i] - corner[1]
        on_edge = x * edge[0] + y * edge[1]
        on_side = x * side[0] + y * side[1] - corner[2] * side[2]
        along = min(max((on_edge * side2 - on_side * skew) * per_area2, 0.0), 1.0)
        down = min(max((on_side - along * skew) * per_side2, 0.0), 1.0)
        along = min(max((on_edge - down * skew) * per_edge2, 0.0), 1.0)
        x -= along * edge[0] + down * side[0]
        y -= along * edge[1] + down * side[1]
        z = corner[2] + down * side[2]
        nearest2[i] = min(nearest2[i], x * x + y * y + z * z)


@njit(cache=True)
def _distance_km(
    top_east: Floats, top_north: Floats, top: float, side: Vector, east: Floats, north: Floats
) -> Floats:
    nearest2 = np.full(east.size, 1e30)
    for i in range(top_east.size - 1):
        edge = top_east[i + 1] - top_east[i], top_north[i + 1] - top_north[i]
        approach_piece(nearest2, (top_east[i], top_north[i], top), edge, side, east, north)
    return np.sqrt(nearest2)
