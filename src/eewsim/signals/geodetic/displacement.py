"""The ground's whole displacement: the far-field pulses of the seismograms, and the near field that stays.

Nothing is fitted to a scaling law. This is the mean log10 of peak displacement over the law of Melgar et al. (2015),
by hypocentral distance. Each cell has 30 ruptures seen from four directions, and a standard error of 0.02 to 0.04.

                    20 km  50 km  100 km  200 km  400 km
    Crustal M7      -0.16  -0.19   -0.18   -0.13   -0.13
    Crustal M7.5    -0.13  -0.03   -0.01   +0.05   +0.11
    Crustal M8      -0.12  +0.02   +0.11   +0.20   +0.29
    Interface M7    -0.18  -0.33   -0.36   -0.39   -0.49
    Interface M8    -0.27  -0.10   -0.08   -0.10   -0.10
    Interface M8.5  -0.35  -0.07   +0.05   +0.12   +0.12
    Interface M9    -0.37  +0.03   +0.11   +0.31   +0.40

Surface waves, which carry the real peak at a distance, are left out. Above a great rupture the ground moves no more
than part of the slip, while the law goes on growing. The laws also differ: that of Ruhl et al. (2019) is up to 0.2
above Melgar's, and that of Crowell et al. (2016), which `pgd` inverts, is 0.9 above it at 20 km from an M9.
"""

import math

import numpy as np
from numba import njit

from eewsim.arrays import Floats
from eewsim.earth.sources.cascade import CRUST_VS_KM_S
from eewsim.earth.sources.rupture import Rupture
from eewsim.processing.filters import filtered, lowpass
from eewsim.signals.equaliser import RATE_HZ
from eewsim.signals.geodetic.slip import Slip, slip_of, unit_offsets
from eewsim.signals.path import density_kg_m3
from eewsim.signals.radiation import DIRECT_ROWS, radiate

ARRIVALS = 6
"""A cell's offset reaches a place in this many equal parts, between its P and its S."""
STEP_SAMPLES, SMOOTH_HZ = 10, 2.0


class Displacement:
    """One earthquake's displacement in cm, as rows of up, north and east. It is zero until P arrives.

    A place is given by `position_km` (east and north of the epicentre, and down) and by its P and S times.
    """

    def __init__(self, rupture: Rupture, patches: np.ndarray, media: np.ndarray) -> None:
        """`media` is as `medium_of` gives it."""
        self._patches, self._medium = patches, media[0]
        vs_km_s = max(float(self._medium["vs_km_s"]), CRUST_VS_KM_S)
        self.slip = slip_of(rupture, patches, density_kg_m3(vs_km_s) * (1000 * vs_km_s) ** 2, vs_km_s)

    def at(self, position_km: Floats, p_s: float, s_s: float, times_s: Floats) -> Floats:
        """The near field and the far field together."""
        return self.near_field(position_km, p_s, s_s, times_s) + self.far_field(
            position_km, p_s, s_s, times_s
        )

    def near_field(self, position_km: Floats, p_s: float, s_s: float, times_s: Floats) -> Floats:
        """What follows the slip itself and not its rate, and ends as the lasting offset. Times must rise."""
        hypocentral_km = max(math.dist(position_km, self._patches["position_km"][0]), 1e-3)
        return _near_field(self.slip, position_km, hypocentral_km, p_s, s_s, times_s)

    def near_field_cm_s2(self, position_km: Floats, p_s: float, s_s: float, first: int, count: int) -> Floats:
        """The near field's acceleration, at some samples counted from the origin.

        It is smooth, so it is worked out ten times a second. Keeping it causal makes it about 0.3 s late.
        """
        times_s = np.arange(max(first + count, 0) // STEP_SAMPLES + 1) * STEP_SAMPLES / RATE_HZ
        steps = np.diff(self.near_field(position_km, p_s, s_s, times_s), n=2, prepend=np.zeros((3, 2)))
        held = np.repeat(steps * (RATE_HZ / STEP_SAMPLES) ** 2, STEP_SAMPLES, axis=1)
        smooth = np.array([filtered(row, lowpass(SMOOTH_HZ, RATE_HZ)) for row in held])
        return np.pad(smooth, ((0, 0), (max(-first, 0), 0)))[:, max(first, 0) :][:, :count]

    def far_field(self, position_km: Floats, p_s: float, s_s: float, times_s: Floats) -> Floats:
        """The direct P and S pulses, without the scattering and the site that shape them at short periods."""
        count = max(math.ceil((times_s[-1] - p_s) * RATE_HZ), 0) + 2
        jerk = np.zeros((5, count + 2))
        nearest_km = radiate(self._patches, self._medium, position_km, p_s, s_s, 0.0, jerk, jerk)
        pulses_cm = jerk[DIRECT_ROWS, :count].cumsum(axis=1).cumsum(axis=1).cumsum(axis=1) / RATE_HZ**2
        # The largest patch rules the displacement, so anelastic loss is taken at its frequency.
        lasting_s = self._patches["duration_s"][self._patches["moment_n_m"].argmax()]
        loss = self._medium["loss_per_km"] * nearest_km * lasting_s ** -self._medium["loss_exponent"]
        samples = np.floor((times_s - p_s) * RATE_HZ).astype(int)
        return np.where(samples > 0, math.exp(-loss) * pulses_cm[:, np.maximum(samples, 0)], 0.0)


@njit(cache=True, error_model="numpy")
def _near_field(
    slip: Slip, position_km: Floats, hypocentral_km: float, p_s: float, s_s: float, times_s: Floats
) -> Floats:
    """Each cell's static offset, arriving as the near-field term of a point source does.

    That term weighs the slip of a time t earlier by t, for t from the P to the S travel time (Aki & Richards 2002,
    equation 4.32). Waves travel at the mean speed of the hypocentre's, and never overtake its P.
    """
    offsets, out = unit_offsets(slip, position_km[0], position_km[1]), np.zeros((3, times_s.size))
    p_slowness, s_slowness = (
        min(max(p_s / hypocentral_km, 0.1), 0.2),
        min(max(s_s / hypocentral_km, 0.18), 0.33),
    )
    last, first, slipped_cm = slip.slip_cm.shape[1] - 1, np.searchsorted(times_s, p_s), np.empty(times_s.size)
    for cell in range(len(offsets)):
        farther_km = math.sqrt(((position_km - slip.centre_km[cell]) ** 2).sum()) - hypocentral_km
        early_s = max(p_s + farther_km * p_slowness, 0.0)
        late_s = max(s_s + farther_km * s_slowness, early_s)
        history_cm, slipped_cm[:] = slip.slip_cm[cell], 0.0
        for part in range(ARRIVALS):
            travel_s = math.sqrt(early_s**2 + (part + 0.5) / ARRIVALS * (late_s**2 - early_s**2))
            for n in range(first, times_s.size):
                at = min(max((times_s[n] - travel_s) / slip.step_s, 0.0), last - 1e-9)
                step = int(at)
                slipped_cm[n] += history_cm[step] + (at - step) * (history_cm[step + 1] - history_cm[step])
        for component in range(3):
            for n in range(first, times_s.size):
                out[component, n] += offsets[cell, component] * slipped_cm[n] / ARRIVALS
    return out
