"""Synthetic records of an earthquake at stations. The model is described in docs/science/shaking.md.

The ground is exactly still until the P arrival. A station's ground depends on its position, never on its code, and one
draw sets both an earthquake's stress drop and its shaking at sites.

P and S are one phase each, so at regional distances strong S follows the first S arrival and not the later Lg. Soil is
linear for P. The acceleration of P's first second is too low near the source and too high beyond 50 km.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from eewsim.arrays import Floats, Ints, Keys
from eewsim.earth.geography.geodesy import Points
from eewsim.earth.geography.places import Places
from eewsim.earth.shaking.intensity import G_CM_S2
from eewsim.earth.shaking.sites import Shaking
from eewsim.earth.sources.cascade import CRUST_VS_KM_S, grow_cascade
from eewsim.earth.sources.earthquake import Earthquake
from eewsim.earth.traveltimes.tables import TravelTimes
from eewsim.processing.filters import to_velocity
from eewsim.processing.record import Record
from eewsim.randomness import key, normals, subkeys
from eewsim.scenario.design import Station
from eewsim.scenario.schema.physics import Profile
from eewsim.signals import scattering
from eewsim.signals.equaliser import RATE_HZ
from eewsim.signals.geodetic.displacement import Displacement
from eewsim.signals.path import medium_of
from eewsim.signals.phones import crowd_at
from eewsim.signals.sea_floor import on_sea_floor
from eewsim.signals.seismogram import TRACE, seismograms
from eewsim.signals.sensor import Digitiser, digitiser
from eewsim.signals.site import site_filters

PGV_HIGHPASS_HZ = 0.075
"""Peak velocity is that of a record high-passed here."""


@dataclass(frozen=True, eq=False)
class StationArray:
    """Stations made ready for synthesis."""

    places: Places
    keys: Keys
    """Of each sensor's position, which with the earthquake sets its coda and noise."""
    depth_km: Floats
    """Of each sensor, below sea level."""
    buried_m: Floats
    digitisers: tuple[Digitiser, ...]
    stations: Sequence[Station]
    near_field: bool

    @property
    def points(self) -> Points:
        return self.places.points

    def __len__(self) -> int:
        return len(self.places)


class Synthesizer:
    """Makes ground motion and records at 100 samples a second.

    Samples lie on multiples of 0.01 s, from `start_s` (rounded down) to just before `end_s`; each is one
    time or one for each index. `components` is 1 (up) or 3 (up, north, east). A sample does not depend on
    which other stations, components or seconds are made.
    """

    def __init__(
        self,
        times: TravelTimes,
        profile: Profile,
        scatter: bool = True,
        fixed_ground_seed: int | None = None,
        scaled: bool = True,
    ) -> None:
        """`scatter` and `fixed_ground_seed` are those of `Shaking`. Unless `scaled`, S is not scaled to its peaks."""
        self.times, self.profile, self.scaled = times, profile, scaled
        self.scatter, self._fixed_ground_seed = scatter, fixed_ground_seed

    def shaking(self, quake: Earthquake, places: Places) -> Shaking:
        """The true shaking at any places, which a station there would record."""
        region, stress = self.profile.ground_motion_region, self.profile.stress_drops
        return Shaking(quake, places, self.times, self.scatter, region, stress, self._fixed_ground_seed)

    def prepare(self, stations: Sequence[Station], near_field: bool = False) -> StationArray:
        """Gather what stays the same at each station from one earthquake to the next.

        With `near_field`, their motion also holds the swing to the lasting offset.
        """
        lat, lon, vs30_m_s, buried_m, elevation_m = (
            np.array([getattr(station, name) for station in stations], float)
            for name in ("lat", "lon", "vs30_m_s", "sensor_depth_m", "elevation_m")
        )
        return StationArray(
            Places.at(lat, lon, vs30_m_s),
            np.array([station.position_key for station in stations], np.uint64),
            (buried_m - elevation_m) / 1000,
            buried_m,
            tuple(digitiser(station.sensor) for station in stations),
            stations,
            near_field,
        )

    def ground_motion(
        self,
        quake: Earthquake,
        array: StationArray,
        indices: ArrayLike,
        start_s: ArrayLike,
        end_s: ArrayLike,
        components: int = 3,
        origin_s: float = 0.0,
    ) -> list[Floats]:
        """Acceleration in cm/s², free of noise, as components by samples. It is zero until P arrives."""
        traces, sites = self._traces(quake, array, np.asarray(indices, int), start_s, end_s)
        return self._accelerations(quake, traces, sites, components, origin_s, array.near_field)

    def record(
        self,
        quake: Earthquake,
        array: StationArray,
        indices: ArrayLike,
        start_s: ArrayLike,
        end_s: ArrayLike,
        components: int = 3,
    ) -> list[Record]:
        """The ground motion as each station's sensor gives it."""
        chosen = np.asarray(indices, int)
        traces, sites = self._traces(quake, array, chosen, start_s, end_s)
        # A velocity sensor remembers, so it must feel the earthquake from its start.
        skipped = np.maximum(traces["first"] - np.floor(traces["p_s"] * RATE_HZ).astype(int), 0)
        traces["first"] -= skipped
        traces["count"] += skipped
        motions = self._accelerations(quake, traces, sites, components, 0.0, array.near_field)
        return _records(quake.key, array, chosen, traces["first"], motions, skipped)

    def sense(
        self,
        episode_key: int,
        array: StationArray,
        indices: ArrayLike,
        start_s: ArrayLike,
        motions: Sequence[Floats],
    ) -> list[Record]:
        """Records of any accelerations, such as a sum of earthquakes, with the ground at rest before them."""
        chosen = np.asarray(indices, int)
        first = np.broadcast_to(_sample_at_or_before(start_s), chosen.shape)
        motions = [np.array(motion, np.float32, order="C") for motion in motions]
        return _records(episode_key, array, chosen, first, motions, np.zeros_like(chosen))

    def displacement(self, quake: Earthquake) -> Displacement:
        """The ground's whole displacement, from the same patches as the seismograms."""
        media = medium_of(quake, self.profile, self.times.model)
        return Displacement(quake.rupture, self.patches(quake), media)

    def source_duration_s(self, quake: Earthquake) -> float:
        """Time from the origin until the last patch has stopped slipping."""
        patches = self.patches(quake)
        return float((patches["start_s"] + patches["duration_s"]).max())

    def strong_shaking_end_s(self, quake: Earthquake, array: StationArray, indices: ArrayLike) -> Floats:
        """Time after the origin by which S from the whole rupture, and its early coda, have passed."""
        chosen = np.asarray(indices, int)
        traces = self._paths(quake, array, chosen, self.shaking(quake, array.places[chosen]))
        return traces["peaked_s"] + traces["coda_s"][:, 1]

    def patches(self, quake: Earthquake) -> np.ndarray:
        return grow_cascade(quake, self.profile.stress_drops, float(self.times.model.vs_at(quake.depth_km)))

    def _paths(self, quake: Earthquake, array: StationArray, chosen: Ints, shaking: Shaking) -> np.ndarray:
        """A `TRACE` for each station, with its position, times and coda."""
        depth_km, traces = array.depth_km[chosen], np.zeros(len(chosen), TRACE)
        traces["key"] = keys = subkeys(np.uint64(key(quake.key, "paths")), array.keys[chosen])
        traces["position_km"] = np.stack([*shaking.east_north_km, depth_km], axis=1)
        traces["p_s"] = self.times.p_s(quake.depth_km, shaking.epicentral_km, depth_km)
        traces["s_s"] = self.times.s_s(quake.depth_km, shaking.epicentral_km, depth_km)
        luck = 10 ** (scattering.CODA_SIGMA * normals(keys, -2))
        traces["coda_strength"] = scattering.coda_strength(shaking.rrup_km) * luck[:, None]
        traces["coda_corner_hz"] = scattering.coda_corner_hz(shaking.rrup_km)
        traces["coda_s"] = scattering.coda_s(shaking.scattering_s())

        # The hypocentre's patch, a sample of those all over the rupture, and the longest-lasting.
        patches = self.patches(quake)
        sample = np.append(np.arange(0, len(patches), len(patches) // 64 + 1), patches["duration_s"].argmax())
        offsets_km = traces["position_km"][:, None] - patches["position_km"][sample]
        distance_km = np.sqrt(np.einsum("ijk,ijk->ij", offsets_km, offsets_km))
        stop_s = (patches["start_s"] + patches["duration_s"])[sample]
        last_s = (stop_s + (distance_km - distance_km[:, :1]) / CRUST_VS_KM_S).max(axis=1)
        traces["peaked_s"] = traces["s_s"] + last_s + 1.5 * traces["coda_s"][:, 1] + 1.0
        return traces

    def _traces(
        self, quake: Earthquake, array: StationArray, chosen: Ints, start_s: ArrayLike, end_s: ArrayLike
    ) -> tuple[np.ndarray, np.ndarray]:
        """A whole `TRACE` and a `SITE` for each station."""
        places = array.places[chosen]
        shaking = self.shaking(quake, places)
        traces = self._paths(quake, array, chosen, shaking)
        if self.scaled:
            traces["pga_cm_s2"], traces["pgv_cm_s"] = G_CM_S2 * shaking.pga_g, shaking.pgv_cm_s
        traces["first"] = _sample_at_or_before(start_s)
        traces["count"] = np.maximum(-_sample_at_or_before(np.negative(end_s)) - traces["first"], 0)
        submerged = np.array([array.stations[i].sensor.sea_floor is not None for i in chosen.tolist()], bool)
        return traces, site_filters(shaking, places.vs30_m_s, array.buried_m[chosen], submerged, self.profile)

    def _accelerations(
        self,
        quake: Earthquake,
        traces: np.ndarray,
        sites: np.ndarray,
        components: int,
        origin_s: float,
        near_field: bool,
    ) -> list[Floats]:
        if components not in (1, 3):
            raise ValueError(f"components must be 1 or 3, not {components}")
        sizes = components * traces["count"]
        traces["offset"] = np.cumsum(sizes) - sizes
        out = np.zeros(sizes.sum(), np.float32)
        media = medium_of(quake, self.profile, self.times.model)
        integrate = to_velocity("acceleration", PGV_HIGHPASS_HZ, RATE_HZ)
        seismograms(self.patches(quake), media, float(origin_s), sites, traces, components, integrate, out)
        motions = [
            out[offset : offset + size].reshape(components, size // components)
            for offset, size in zip(traces["offset"].tolist(), sizes.tolist(), strict=True)
        ]
        if near_field:
            displacement = self.displacement(quake)
            for trace, motion in zip(traces, motions, strict=True):
                place = trace["position_km"], float(trace["p_s"]), float(trace["s_s"])
                first = int(trace["first"]) - math.ceil(origin_s * RATE_HZ)
                motion += displacement.near_field_cm_s2(*place, first, motion.shape[1])[:components]
        return motions


def _sample_at_or_before(time_s: ArrayLike) -> Ints:
    # The slack keeps a time such as 0.29, which is stored as a little less, on its own sample.
    return np.floor(np.multiply(time_s, RATE_HZ) + 1e-4).astype(int)


def _records(
    episode_key: int,
    array: StationArray,
    indices: Ints,
    first: Ints,
    motions: Sequence[Floats],
    skipped: Ints,
) -> list[Record]:
    """Records made in the memory of `motions`, each without its first `skipped` samples."""
    keys = subkeys(np.uint64(key(episode_key, "noise")), array.keys[indices])
    records = []
    for index, noise_key, start, samples, skip in zip(
        indices.tolist(), keys, first.tolist(), motions, skipped.tolist(), strict=True
    ):
        sensor, station = array.digitisers[index], array.stations[index]
        if sea_floor := station.sensor.sea_floor:
            tilt_key = np.uint64(key(episode_key, "tilt", station.position_key))
            on_sea_floor(samples, sea_floor, -station.elevation_m, tilt_key)
        sensor.convert(samples, noise_key, start)
        kept = samples[:, skip:].copy() if skip else samples
        crowd = crowd_at(station, episode_key) if station.phones else None
        start_s = (start + skip) / RATE_HZ
        records.append(Record(start_s, RATE_HZ, sensor.quantity, kept, sensor.clip_level, crowd))
    return records
