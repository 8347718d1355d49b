"""The most probable magnitude and epicentre: the likelihood of the data times what was believed before."""

import math
from collections.abc import Sequence
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from eewsim.algorithms.events import Event, Hypocentre, Observation, Size
from eewsim.algorithms.location.locator import GridSearch
from eewsim.algorithms.magnitude.envelopes import MAGNITUDES, Heard, Likelihood
from eewsim.algorithms.magnitude.estimator import ROUNDING_S, Sizer
from eewsim.algorithms.magnitude.whole_phase import heard_s, nearest, own_part
from eewsim.algorithms.readings import Reading
from eewsim.arrays import Floats
from eewsim.scenario.schema.base import Latitude, Longitude, NonNegative, Positive, Strict

TRIAL_KM = np.sinh(np.linspace(-1.0, 1.0, 31) * math.asinh(100 / 12)) * 12
"""Trial epicentres lie this far east and north of the first station: closer together near it."""
NODES_KM = np.geomspace(1.0, 400.0, 32)
"""The likelihood of a station's peaks is worked out at these distances."""
SILENT_STATIONS = 8


class MostProbableMagnitude(Sizer):
    """The most probable magnitude at the estimated epicentre, given the stations' peaks and a Gutenberg-Richter
    prior."""

    kind: Literal["bayesian"] = "bayesian"
    likelihood: Likelihood
    """The amplitudes that are expected at each magnitude and distance."""
    b_value: NonNegative = 1.0
    """The b-value of the prior. With 0, all magnitudes are equally likely."""
    stations: Annotated[int, Field(ge=1)] = 10
    """Only this many of the nearest stations are used."""

    @property
    def needs(self) -> set[str]:
        return self.likelihood.needs

    def size(self, observations: Sequence[Observation]) -> Size | None:
        located = [o for o in observations if self._may_count(o.reading) and not math.isnan(o.epicentral_km)]
        near = map(own_part, nearest(located, self.stations))
        costs = [
            self.likelihood.cost(Heard(o.reading, o.s_minus_p_s, heard_s(o)), (o.epicentral_km,))
            for o in near
        ]
        if not (known := [cost[0] for cost in costs if cost is not None]):
            return None
        cost = sum(known, self.b_value * math.log(10) * MAGNITUDES)
        best = int(cost.argmin())
        if not 0 < best < cost.size - 1:
            return Size(float(MAGNITUDES[best]))
        below, least, above = cost[best - 1 : best + 2]
        vertex = (below - above) / (2 * (below - 2 * least + above))
        return Size(float(MAGNITUDES[best] + vertex * (MAGNITUDES[1] - MAGNITUDES[0])))

    def _may_count(self, reading: Reading) -> bool:
        """A station that clipped or broke off too soon never will, and must not take the place of a farther one."""
        return (
            reading.p_seconds > 0
            and reading.p_seconds >= min(reading.seconds, self.likelihood.min_s) - ROUNDING_S
        )


class Hotspot(Strict):
    """A place where earthquakes are expected, such as a fault or the last day's foreshocks."""

    lat: Latitude
    """Latitude of its centre."""
    lon: Longitude
    """Longitude of its centre."""
    radius_km: Positive = 10.0
    """Standard deviation of the Gaussian with which its effect falls off."""
    weight: NonNegative = 10.0
    """An epicentre at its centre is 1 + `weight` times as likely as one far away."""


class MostProbableEpicentre(GridSearch):
    """The most probable epicentre, given the picks' times and amplitudes, the silent stations and any `hotspots`."""

    kind: Literal["bayesian"] = "bayesian"  # type: ignore[assignment]
    from_picks: Annotated[int, Field(ge=1)] = 4
    """From this many picks on, a grid search on arrival times alone takes over."""
    likelihood: Likelihood
    """The amplitudes that are expected at each magnitude and distance."""
    b_value: NonNegative = 1.0
    """The b-value of the Gutenberg-Richter prior on magnitude."""
    hotspots: tuple[Hotspot, ...] = ()
    """Places where earthquakes are more likely than elsewhere."""
    pick_error_s: Positive = 0.4
    """Standard deviation of the error in a pick's time."""

    @property
    def needs(self) -> set[str]:
        return self.likelihood.needs

    def locate(self, event: Event) -> Hypocentre:
        earliest = event.earliest(self.max_picks)
        if len(earliest) >= self.from_picks:
            return super().locate(event)
        east_km, north_km = (axis.ravel() for axis in np.meshgrid(TRIAL_KM, TRIAL_KM))
        silent = [i for i in event.neighbours() if i not in event.members][
            : SILENT_STATIONS * self.use_silent
        ]
        stations = [o.station for o in earliest] + silent
        distance_km = np.hypot(
            event.east_km[stations, None] - east_km, event.north_km[stations, None] - north_km
        )
        curve = event.network_model.p_table((self.depth_km,))[0]
        travel_s = (
            np.interp(distance_km, np.arange(curve.size), curve)
            + event.network_model.static_s[stations, None]
        )

        picks_s = np.array([o.pick_s for o in earliest])
        origins_s = picks_s[:, None] - travel_s[: len(earliest)]
        origin_s = origins_s.mean(axis=0)
        cost = 0.5 * (((origins_s - origin_s) / self.pick_error_s) ** 2).sum(axis=0)
        # A pick is accepted only once its peaks are in, so silence says nothing of later times.
        quiet_s = np.minimum([event.quiet_to(i) for i in silent], picks_s[-1])
        overdue_s = np.maximum(quiet_s[:, None] - origin_s - travel_s[len(earliest) :], 0.0)
        cost += np.minimum(0.5 * (overdue_s / self.pick_error_s) ** 2, 3.0).sum(axis=0)
        cost += self._peaks_cost(earliest, distance_km) - np.log(self._prior(event, east_km, north_km))
        best = int(cost.argmin())
        return Hypocentre(east_km.item(best), north_km.item(best), self.depth_km, origin_s.item(best), False)

    def _peaks_cost(self, picks: Sequence[Observation], distance_km: Floats) -> Floats:
        """At each trial epicentre, for the magnitude that suits it best."""
        total = np.tile(self.b_value * math.log(10) * MAGNITUDES, (distance_km.shape[1], 1))
        for pick, km in zip(picks, distance_km, strict=False):
            cost = self.likelihood.cost(Heard(pick.reading, 0.0, -math.inf), tuple(NODES_KM.tolist()))
            if cost is not None:
                total += cost[np.sqrt(NODES_KM[1:] * NODES_KM[:-1]).searchsorted(km)]
        return total.min(axis=1)

    def _prior(self, event: Event, east_km: Floats, north_km: Floats) -> Floats:
        prior = np.ones(east_km.size)
        for spot in self.hotspots:
            x, y = event.frame.to_east_north(spot.lat, spot.lon)
            prior += spot.weight * np.exp(-0.5 * (np.hypot(east_km - x, north_km - y) / spot.radius_km) ** 2)
        return prior
