"""The true shaking at places: how strong, and when. It is the same for every network design."""

from functools import cached_property, lru_cache
from typing import Literal

import numpy as np

from eewsim.arrays import Floats, Ints
from eewsim.earth.geography.places import Places
from eewsim.earth.shaking import envelope
from eewsim.earth.shaking.duration import DURATION_PHI, scattering_s
from eewsim.earth.shaking.ground import Ground
from eewsim.earth.shaking.groundmotion import Motion, bssa14, parker2020
from eewsim.earth.shaking.intensity import worden_mmi_from_pgv, worden_pgv_cm_s
from eewsim.earth.sources.cascade import StressDrops, grow_cascade
from eewsim.earth.sources.earthquake import Earthquake
from eewsim.earth.traveltimes.tables import TravelTimes

Measure = Literal["mmi", "pga_g", "pgv_cm_s"]

_SLOWNESS_S_KM = {"P": (0.1, 0.2), "S": (0.18, 0.33)}  # least and most, of waves that cross the rupture
_USUAL_STRESS = StressDrops()


class Shaking:
    """One earthquake's shaking at many places. Each array is computed when first asked for.

    Medians are those of BSSA14 in its `region` for crustal earthquakes, and of Parker et al. (2020) for the others.
    With `scatter`, peaks depart from them by the earthquake's between-event term and the `Ground`'s fields.
    """

    def __init__(
        self,
        quake: Earthquake,
        places: Places,
        times: TravelTimes,
        scatter: bool = True,
        region: str = "global",
        stress: StressDrops = _USUAL_STRESS,
        fixed_ground_seed: int | None = None,
    ) -> None:
        self._quake, self._places, self._times = quake, places, times
        self._scatter, self._region, self._stress = scatter, region, stress
        self._fixed_ground_seed = fixed_ground_seed
        self._crustal = quake.tectonic == "crustal"
        self.ground = Ground(quake.key, places.points, fixed_ground_seed)
        self._exceedances: dict[tuple[str, float], Floats] = {}

    @cached_property
    def _projected_km(self) -> Floats:
        return self._places.points.projected_km(self._quake.lat, self._quake.lon)

    @property
    def east_north_km(self) -> tuple[Floats, Floats]:
        return self._projected_km[1], self._projected_km[2]

    @property
    def epicentral_km(self) -> Floats:
        return self._projected_km[0]

    @cached_property
    def rjb_km(self) -> Floats:
        return self._quake.rupture.distance_km(*self.east_north_km, projected=True)

    @cached_property
    def rrup_km(self) -> Floats:
        return self._quake.rupture.distance_km(*self.east_north_km)

    @cached_property
    def p_arrival_s(self) -> Floats:
        return self._times.p_s(self._quake.depth_km, self.epicentral_km)

    @cached_property
    def s_arrival_s(self) -> Floats:
        return self._times.s_s(self._quake.depth_km, self.epicentral_km)

    @cached_property
    def _motion(self) -> Motion:
        quake, vs30 = self._quake, self._places.vs30_m_s
        if self._crustal:
            return bssa14(quake.magnitude, self.rjb_km, vs30, quake.rupture.rake_deg, self._region)
        return parker2020(quake.magnitude, self.rrup_km, vs30, quake.depth_km, quake.tectonic)

    @property
    def median_pga_g(self) -> Floats:
        return self._motion.pga_g

    @property
    def median_pgv_cm_s(self) -> Floats:
        return self._motion.pgv_cm_s

    @cached_property
    def median_mmi(self) -> Floats:
        return worden_mmi_from_pgv(self.median_pgv_cm_s)

    @property
    def within_event_pgv(self) -> Floats:
        """What path and site add to ln PGV, whether or not the peaks here scatter."""
        return self._motion.pgv_phi * self.ground.pgv

    @property
    def within_event_pga(self) -> Floats:
        """The same for ln PGA."""
        return self._motion.pga_phi * self.ground.pga

    @cached_property
    def pgv_cm_s(self) -> Floats:
        motion = self._motion
        if not self._scatter:
            return motion.pgv_cm_s
        return motion.pgv_cm_s * np.exp(motion.pgv_tau * self._quake.between_event + self.within_event_pgv)

    @cached_property
    def pga_g(self) -> Floats:
        motion = self._motion
        if not self._scatter:
            return motion.pga_g
        return motion.pga_g * np.exp(motion.pga_tau * self._quake.between_event + self.within_event_pga)

    def scattering_s(self, indices: Ints | slice = slice(None)) -> Floats:
        """The time over which path and site spread an impulse, at some of the places or all."""
        places = self._places
        median_s = scattering_s(self.rrup_km[indices], places.vs30_m_s[indices])
        if not self._scatter:
            return median_s
        ground = Ground(self._quake.key, places.points[indices], self._fixed_ground_seed)
        return median_s * np.exp(DURATION_PHI * ground.duration)

    @cached_property
    def mmi(self) -> Floats:
        return worden_mmi_from_pgv(self.pgv_cm_s)

    def exceedance_s(self, measure: Measure, level: float) -> Floats:
        """Seconds after the origin at which shaking first passes a level; NaN exactly where the peak stays below it.

        P does so if it is strong enough, and otherwise S, each as its envelope rises.
        """
        if (measure, level) not in self._exceedances:
            self._exceedances[measure, level] = self._first_passing_s(measure, level)
        return self._exceedances[measure, level]

    def _first_passing_s(self, measure: Measure, level: float) -> Floats:
        (passed,) = (getattr(self, measure) >= level).nonzero()
        time_s = np.full(len(self._places), np.nan)
        if not passed.size:
            return time_s
        if measure == "mmi":
            measure, level = "pgv_cm_s", _pgv_cm_s(level)
        quake, (distance_km, east_km, north_km) = self._quake, self._projected_km[:, passed]
        patches = grow_cascade(quake, self._stress, float(self._times.model.vs_at(quake.depth_km)))
        sources = envelope.subevents(patches, quake.rupture, measure)
        position_km = np.array([east_km, north_km, np.hypot(distance_km, quake.depth_km) + 1e-3])
        share, spread_s = np.clip(level / getattr(self, measure)[passed], 0.0, 1.0), self.scattering_s(passed)
        time_s[passed] = np.inf
        for wave, arrival_s, peak in (
            ("S", self.s_arrival_s[passed], 1.0),
            ("P", self.p_arrival_s[passed], envelope.RISES[measure].p_over_s),
        ):
            (can,) = (share <= peak).nonzero()
            if not can.size:
                continue
            slowness_s_km = np.clip(arrival_s[can] / position_km[2, can], *_SLOWNESS_S_KM[wave])
            rise_s = envelope.rise_s(
                sources, measure, position_km[:, can], slowness_s_km, spread_s[can], share[can] / peak
            )
            time_s[passed[can]] = np.minimum(time_s[passed[can]], arrival_s[can] + rise_s)
        return time_s


@lru_cache(maxsize=64)
def _pgv_cm_s(mmi: float) -> float:
    return float(worden_pgv_cm_s(mmi))
