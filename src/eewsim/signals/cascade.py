"""The source: a rupture as a cascade of slipping patches, which begins as a small earthquake.

Patches come in classes. Each class has half the size and duration of the one before, an eighth of the
moment and four times the number, which gives an omega-squared spectrum.
"""

import math

import numpy as np

from eewsim.arrays import Floats, Ints
from eewsim.earth.earthquake import Earthquake
from eewsim.earth.rupture import Rupture
from eewsim.earth.scaling import seismic_moment_n_m
from eewsim.randomness import generator
from eewsim.scenario.physics import Profile

PATCH = np.dtype(
    [
        ("position_km", "f8", 3),  # this and every other vector: east, north, down
        ("normal", "f8", 3),
        ("slip", "f8", 3),
        ("heading", "f8", 3),  # the way in which the patch itself breaks
        ("start_s", "f8"),
        ("duration_s", "f8"),
        ("moment_n_m", "f8"),
        ("radius_km", "f8"),
        ("abrupt", "?"),  # starts with a jolt, which stands for all finer patches
    ],
    align=True,
)

RUPTURE_SPEED = 0.8  # of the S speed
LARGEST_PATCHES = 2
PULSE_CYCLES = 0.75  # a patch slips for this many periods of the Brune corner of its moment
SHORTEST_PULSE_S = 0.04
LONGEST_ABRUPT_PULSE_S = 1.0
MOMENT_SIGMA = 0.15  # between patches of a class, log10
MECHANISM_SIGMA_DEG = 15.0
STAGE_PATCHES = 6  # abrupt patches that go with each stage of nucleation
STAGE_DELAY = 0.5  # median wait before the next stage, in durations of the last
STAGE_DELAY_SIGMA = 0.3  # log10
LONGEST_STAGE_DELAY_S = 3.0
STAGE_MOMENT = 1.0


def stress_drop_mpa(quake: Earthquake, profile: Profile) -> float:
    """The earthquake's own stress drop. One that shakes sites harder than the median has a higher one."""
    median = {
        "crustal": profile.stress_drop_mpa,
        "interface": profile.interface_stress_drop_mpa,
        "intraslab": profile.intraslab_stress_drop_mpa,
    }[quake.tectonic]
    return median * 10 ** (profile.stress_drop_sigma * quake.between_event)


def brune_corner_hz(moment_n_m: float, stress_drop_mpa: float, vs_km_s: float) -> float:
    """Corner frequency of Brune's source (Boore 2003, PAGEOPH 160, 635).

    >>> round(brune_corner_hz(10**18.05, 10.0, 3.5), 2)
    0.36
    """
    return 4.9e6 * vs_km_s * (10 * stress_drop_mpa / (1e7 * moment_n_m)) ** (1 / 3)


def grow_cascade(quake: Earthquake, profile: Profile, vs_km_s: float) -> np.ndarray:
    """The earthquake's patches, as an array of `PATCH`. The earliest starts at the origin time."""
    rng = generator(quake.key, "cascade")
    rupture = quake.rupture
    moment_n_m = float(seismic_moment_n_m(quake.magnitude))
    largest_share = 0.5 / LARGEST_PATCHES
    longest_s = PULSE_CYCLES / brune_corner_hz(
        largest_share * moment_n_m, stress_drop_mpa(quake, profile), vs_km_s
    )
    widest_km = math.sqrt(rupture.length_km * rupture.width_km / (2 * math.pi * LARGEST_PATCHES))

    finest = max(0, math.floor(math.log2(longest_s / SHORTEST_PULSE_S)))
    finest_spread = min(finest, max(3, math.ceil(math.log2(longest_s / LONGEST_ABRUPT_PULSE_S))))
    classes = np.arange(finest_spread + 1)
    spread = np.repeat(classes, LARGEST_PATCHES * 4**classes)
    stages = np.arange(finest + 1, 0, -1)
    around = np.repeat(stages[stages + 2 <= finest + 1], STAGE_PATCHES)
    size_class = np.concatenate([stages, around + 2, spread])
    first_spread = len(stages) + len(around)

    patches = np.zeros(len(size_class), PATCH)
    patches["radius_km"] = widest_km * 0.5**size_class
    patches["abrupt"] = np.concatenate([stages + 2 > finest + 1, around > 0, spread == finest_spread])
    strength = 8.0**-size_class * 10 ** (MOMENT_SIGMA * rng.standard_normal(len(patches)))
    strength[:first_spread] *= STAGE_MOMENT
    patches["moment_n_m"] = moment_n_m * strength / strength.sum()
    patches["duration_s"] = longest_s * 0.5**size_class

    reach_km = np.concatenate([np.zeros(len(stages)), widest_km * 0.5**around])
    along_km, down_km = _place(rng, rupture, reach_km, patches["radius_km"][first_spread:], spread)
    patches["position_km"] = np.stack(rupture.position_km(along_km, down_km), axis=1)
    along_km, down_km = along_km - rupture.hypocentre_along_km, down_km - rupture.hypocentre_down_km
    _orient(rng, patches, rupture, along_km, down_km)

    # No patch breaks before the front has reached it, nor before the cascade has grown to its size.
    waits_s = STAGE_DELAY * longest_s * 0.5**stages
    waits_s = np.minimum(waits_s, LONGEST_STAGE_DELAY_S)
    waits_s = waits_s * 10 ** (STAGE_DELAY_SIGMA * rng.standard_normal(len(stages)))
    stage_starts_s = np.concatenate([[0.0], np.cumsum(waits_s)])
    stage_radii_km = widest_km * 0.5 ** np.append(stages, 0)
    distance_km = np.hypot(along_km, down_km)
    grown_km = np.maximum(distance_km, patches["radius_km"])
    grown_km[len(stages) : first_spread] = reach_km[len(stages) :]
    to_edge_km = np.where(patches["abrupt"], distance_km, np.maximum(distance_km - patches["radius_km"], 0))
    patches["start_s"] = np.maximum(
        np.interp(grown_km, stage_radii_km, stage_starts_s),
        to_edge_km / (RUPTURE_SPEED * vs_km_s) + 0.5 * np.interp(grown_km, stage_radii_km, stage_starts_s),
    )
    return patches


def _place(
    rng: np.random.Generator, rupture: Rupture, reach_km: Floats, radius_km: Floats, size_class: Ints
) -> tuple[Floats, Floats]:
    """Along and down the rupture: patches within `reach_km` of the hypocentre, then those all over it."""
    angle = rng.uniform(0, 2 * math.pi, len(reach_km))
    offset_km = reach_km * np.sqrt(rng.random(len(reach_km)))
    near_along = np.clip(rupture.hypocentre_along_km + offset_km * np.cos(angle), 0, rupture.length_km)
    near_down = np.clip(rupture.hypocentre_down_km + offset_km * np.sin(angle), 0, rupture.width_km)

    # Each patch of a class has its own stretch of the length, so that no part of the rupture is silent.
    rank = np.arange(len(size_class)) - np.searchsorted(size_class, size_class)
    along = (rank + rng.random(len(rank))) / (LARGEST_PATCHES * 4**size_class) * rupture.length_km
    margin_km = np.minimum(radius_km, rupture.width_km / 2)
    down = margin_km + rng.random(len(rank)) * (rupture.width_km - 2 * margin_km)
    return np.concatenate([near_along, along]), np.concatenate([near_down, down])


def _orient(
    rng: np.random.Generator, patches: np.ndarray, rupture: Rupture, along_km: Floats, down_km: Floats
) -> None:
    """Give each patch the rupture's mechanism, a little turned, and a heading away from the hypocentre."""
    turns_deg = MECHANISM_SIGMA_DEG * rng.standard_normal((3, len(patches)))
    strike = np.radians(rupture.strike_at_deg(along_km + rupture.hypocentre_along_km) + turns_deg[0])
    dip = np.radians(rupture.dip_deg + turns_deg[1])
    rake = np.radians(rupture.rake_deg + turns_deg[2])
    sin_strike, cos_strike, sin_dip, cos_dip = np.sin(strike), np.cos(strike), np.sin(dip), np.cos(dip)
    forward = np.array([sin_strike, cos_strike, np.zeros(len(patches))])
    down_dip = np.array([cos_dip * cos_strike, -cos_dip * sin_strike, sin_dip])
    patches["normal"] = np.array([sin_dip * cos_strike, -sin_dip * sin_strike, -cos_dip]).T
    patches["slip"] = (np.cos(rake) * forward - np.sin(rake) * down_dip).T

    # Fine patches break every way, which is why high frequencies show little directivity.
    aimless = patches["abrupt"] | (np.hypot(along_km, down_km) == 0)
    angle = np.where(aimless, rng.uniform(0, 2 * math.pi, len(patches)), np.arctan2(down_km, along_km))
    patches["heading"] = (np.cos(angle) * forward + np.sin(angle) * down_dip).T
