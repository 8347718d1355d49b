"""A rupture's slip in space and time: the moment of the cascade's patches, laid on rectangular cells."""

import math
from typing import NamedTuple

import numpy as np
from numba import njit
from numba.extending import register_jitable

from eewsim.arrays import Floats
from eewsim.earth.sources.rupture import RUPTURE_SPEED_OVER_VS, Rupture
from eewsim.signals.geodetic.okada import rectangle_offset
from eewsim.signals.radiation import SMOOTH_KNOTS

CELLS = 160
"""About this many, as nearly square as the rupture allows."""
STEPS = 400
"""Of each cell's history, over the whole rupture's duration."""


class Slip(NamedTuple):
    """Cells of one size and dip, each with its own strike and history."""

    centre_km: Floats
    """A row for each cell: east and north of the epicentre, and down."""
    strike: Floats
    """This, the dip and the rake are in radians."""
    dip: float
    rake: float
    length_km: float
    width_km: float
    slip_cm: Floats
    """A row for each cell, and a column for every `step_s` from the origin until all have stopped."""
    step_s: float


def slip_of(rupture: Rupture, patches: np.ndarray, rigidity_pa: float, vs_km_s: float) -> Slip:
    """Each patch slips evenly over the cells nearest to it that make up its area, none before the front is there."""
    rows = min(max(round(math.sqrt(CELLS * rupture.width_km / rupture.length_km)), 1), CELLS)
    columns = CELLS // rows
    length_km, width_km = rupture.length_km / columns, rupture.width_km / rows
    along_km = np.repeat((np.arange(columns) + 0.5) * length_km, rows)
    down_km = np.tile((np.arange(rows) + 0.5) * width_km, columns)
    from_km = np.hypot(
        np.maximum(np.abs(along_km - rupture.hypocentre_along_km) - length_km / 2, 0.0),
        np.maximum(np.abs(down_km - rupture.hypocentre_down_km) - width_km / 2, 0.0),
    )
    front_s = from_km / (RUPTURE_SPEED_OVER_VS * vs_km_s)
    step_s = (max(patches["start_s"].max(), front_s.max()) + patches["duration_s"].max()) / (STEPS - 2)
    moment_n_m = _moments(patches, along_km, down_km, length_km * width_km, front_s, step_s)
    return Slip(
        np.stack(rupture.position_km(along_km, down_km), axis=1),
        np.radians(rupture.strike_at_deg(along_km)),
        math.radians(rupture.dip_deg),
        math.radians(rupture.rake_deg),
        length_km,
        width_km,
        100 * moment_n_m.cumsum(axis=1) / (rigidity_pa * length_km * width_km * 1e6),
        float(step_s),
    )


@njit(cache=True, error_model="numpy")
def unit_offsets(slip: Slip, east_km: float, north_km: float) -> Floats:
    """A row for each cell: the offset (up, north, east) at a place, for each unit of the cell's slip."""
    offsets = np.empty((slip.strike.size, 3))
    half_flat_km, half_deep_km = (
        slip.width_km / 2 * math.cos(slip.dip),
        slip.width_km / 2 * math.sin(slip.dip),
    )
    for cell in range(slip.strike.size):
        sin, cos = math.sin(slip.strike[cell]), math.cos(slip.strike[cell])
        east, north = east_km - slip.centre_km[cell, 0], north_km - slip.centre_km[cell, 1]
        along, left, up = rectangle_offset(
            east * sin + north * cos + slip.length_km / 2,
            north * sin - east * cos + half_flat_km,
            max(slip.centre_km[cell, 2], half_deep_km) + half_deep_km,  # no cell rises above the ground
            slip.dip,
            slip.length_km,
            slip.width_km,
            slip.rake,
        )
        offsets[cell] = up, along * cos + left * sin, along * sin - left * cos
    return offsets


@njit(cache=True, error_model="numpy")
def _moments(
    patches: np.ndarray, along_km: Floats, down_km: Floats, cell_km2: float, front_s: Floats, step_s: float
) -> Floats:
    """The moment that each cell releases in the step before each time."""
    moment_n_m = np.zeros((along_km.size, STEPS))
    for i in range(len(patches)):
        patch = patches[i]
        apart = (along_km - patch.along_km) ** 2 + (down_km - patch.down_km) ** 2
        count = min(max(round(math.pi * patch.radius_km**2 / cell_km2), 1), along_km.size)
        for cell in np.argsort(apart)[:count] if count > 1 else np.full(1, apart.argmin()):
            start_s, done = max(patch.start_s, front_s[cell]), 0.0
            for step in range(int(start_s / step_s) + 1, STEPS):
                share = _slipped((step * step_s - start_s) / patch.duration_s)
                moment_n_m[cell, step] += (share - done) * patch.moment_n_m / count
                if (done := share) == 1.0:
                    break
    return moment_n_m


@njit(cache=True, error_model="numpy")
def moment_by(patches: np.ndarray, times_s: Floats) -> Floats:
    """The moment, in N m, that has been released by each of some rising times."""
    moment_n_m = np.zeros(times_s.size)
    for i in range(len(patches)):
        patch = patches[i]
        for n in range(times_s.size):
            if times_s[n] >= patch.start_s:
                moment_n_m[n] += patch.moment_n_m * _slipped((times_s[n] - patch.start_s) / patch.duration_s)
    return moment_n_m


@register_jitable(error_model="numpy")
def _slipped(time: float) -> float:
    """The share of a patch's slip by a time, in its durations: the integral of the pulse that it radiates."""
    if time >= 1.0:
        return 1.0
    rise, peak = SMOOTH_KNOTS
    return (
        time**3 / (rise * peak)
        - max(time - rise, 0.0) ** 3 / (rise * (peak - rise) * (1 - rise))
        + max(time - peak, 0.0) ** 3 / (peak * (peak - rise) * (1 - peak))
    )
