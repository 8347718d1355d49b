"""Magnitude, position and strike from the extent of strong shaking, after FinDer (Böse et al. 2012, 2018)."""

import math
from collections.abc import Sequence
from functools import cached_property, lru_cache
from statistics import median
from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Field, SerializeAsAny

from eewsim.algorithms.events import Event, Hypocentre, Observation, Size
from eewsim.algorithms.magnitude.estimator import Sizer
from eewsim.algorithms.magnitude.template_search import STEP, TEMPLATE_KM, Match, Templates, best_line
from eewsim.algorithms.network_model import NetworkModel
from eewsim.algorithms.observations import Observations
from eewsim.algorithms.shaking.ground_motion_models import Bssa14, GroundMotionModel, Parker2020
from eewsim.arrays import Floats, Ints
from eewsim.earth.shaking.intensity import G_CM_S2
from eewsim.earth.sources.scaling import magnitude_from_length, rupture_area_km2, rupture_size_km
from eewsim.earth.sources.tectonics import slabs_under
from eewsim.scenario.design import DEFAULT_VS30_M_S
from eewsim.scenario.schema.base import NonNegative, Positive, Seconds, Strict

MAGNITUDES = np.arange(2.5, 9.5 + STEP / 2, STEP)
DISTANCES_KM = np.arange(0.0, 600.0, TEMPLATE_KM)
LONGEST_KM = {"crustal": 1200.0, "interface": 2000.0}
INTERFACE_FROM = 7.0
"""A smaller line is too short to tell one kind of source from the other."""
CLEARLY_BETTER = 0.9
"""Crustal templates are kept over an interface if their cost is below this share of the others'. Set by trial."""
OFF_INTERFACE_KM = 20.0
"""A line is over an interface if the slab beneath lies no more than this below its seismogenic part."""


class InterfaceSize(Size):
    """The size of a rupture on a subduction interface, which is as wide as its area and length make it."""

    @property
    def width_km(self) -> float:
        return rupture_area_km2(self.magnitude, tectonic="interface") / self.length_km


class OverInterface(Strict):
    """The keys in which a line source's templates for an interface differ from its crustal ones."""

    model: SerializeAsAny[GroundMotionModel] = Parker2020()
    """The ground-motion model from which the templates are made."""
    depth_km: Annotated[float, Field(ge=0, le=700)] = 25.0
    """The depth that is assumed for the source."""
    shared_scatter: Positive = 0.48
    """Standard deviation of ln PGA between earthquakes. The default is that of Parker et al. (2020)."""


class Fit(NamedTuple):
    """A template in its place."""

    cost: float
    middle: Hypocentre
    size: Size


def _is_over_interface(event: Event, fit: Fit) -> bool:
    slabs = slabs_under(*event.frame.place(complex(fit.middle.east_km, fit.middle.north_km)))
    return any(slab.depth_km <= slab.seismogenic_km + OFF_INTERFACE_KM for slab in slabs)


class LineSource(Sizer):
    """Matches the stations' PGA against templates: the shaking expected around line sources of each magnitude.

    It puts the event at the middle of the best line, so it needs no locator. It finds no origin time.
    """

    kind: Literal["line-source"] = "line-source"
    measure: str = "pga_cm_s2"
    """The name of the measure that holds PGA."""
    model: SerializeAsAny[GroundMotionModel] = Bssa14()
    """The ground-motion model from which the templates are made."""
    tectonic: Literal["crustal", "interface"] = "crustal"
    """`crustal` templates are lines with the lengths of Wells & Coppersmith (1994). `interface` templates are
    rectangles with the areas of Strasser et al. (2010)."""
    widest_km: Positive = 150.0
    """The greatest down-dip width of an interface rupture; larger ruptures only grow longer. The default is an
    assumption, since real interfaces are 100 to 200 km wide."""
    over_interface: OverInterface | None = None
    """A second set of templates, for subduction earthquakes. They are used where the line lies over a subduction
    interface and they fit about as well."""
    depth_km: Annotated[float, Field(ge=0, le=700)] = 8.0
    """The depth that is assumed for the source."""
    floor_cm_s2: Positive = 3.0
    """A working station that has not triggered is taken to have a PGA below this. Set it to the trigger's level."""
    contrast: Annotated[float, Field(gt=1)] = 12.0
    """Peaks that are this many times weaker than the third strongest are treated only as weak, without using their
    exact values."""
    margin_km: Positive = 80.0
    """Stations up to this far beyond the strongly shaken ones take part in the match."""
    speed_km_s: Positive = 2.5
    """The speed at which strong shaking is assumed to spread from the first station."""
    settle_s: Seconds = 4.0
    """A station's peak is treated as a lower bound until this long after strong shaking should have reached it."""
    scatter: Positive = 0.6
    """Standard deviation of ln PGA between stations."""
    shared_scatter: Positive = 0.35
    """Standard deviation of ln PGA between earthquakes, which affects all stations alike."""
    b_value: NonNegative = 0.5
    """The b-value of the prior on magnitude, which keeps the line no longer than the data require."""

    @property
    def needs(self) -> set[str]:
        return {self.measure}

    @cached_property
    def templates(self) -> Templates:
        if self.tectonic == "crustal":
            lengths_km = np.geomspace(1e-3, 1e5, 2)
            length_km = np.exp(np.interp(MAGNITUDES, magnitude_from_length(lengths_km), np.log(lengths_km)))
            width_km = np.zeros_like(length_km)
        else:
            sizes_km = [rupture_size_km(m, None, "interface", self.widest_km) for m in MAGNITUDES.tolist()]
            length_km, width_km = np.transpose(sizes_km).copy()
        magnitudes = MAGNITUDES[length_km <= LONGEST_KM[self.tectonic]]
        pga_g = [self.model.peaks(m, self.depth_km, DISTANCES_KM, DEFAULT_VS30_M_S).pga_g for m in magnitudes]
        prior_cost = 2 * math.log(10) * self.b_value * magnitudes
        rows = slice(magnitudes.size)
        return Templates(np.log(G_CM_S2 * np.array(pga_g)), length_km[rows], width_km[rows], prior_cost)

    @cached_property
    def _interface(self) -> "LineSource | None":
        if self.over_interface is None or self.tectonic == "interface":
            return None
        keys = {name: getattr(self, name) for name in LineSource.model_fields}
        return LineSource(**keys | dict(self.over_interface) | {"tectonic": "interface"})

    def ceiling(self, size: Size) -> float:
        """That of the largest template of the kind that gave the size."""
        own = self._interface if self._interface and isinstance(size, InterfaceSize) else self
        return min(super().ceiling(size), round(float(MAGNITUDES[own.templates.length_km.size - 1]), 2))

    def size(self, observations: Sequence[Observation]) -> Size | None:
        """A few stations are no map."""
        return None

    def size_event(self, event: Event, observations: Observations) -> Size | None:
        members = Observations(event.members.values())
        if (fit := self.fit(event, members)) is None:
            return None
        if self._interface and fit.size.magnitude >= INTERFACE_FROM:
            other = self._interface.fit(event, members)
            if other and fit.cost >= CLEARLY_BETTER * other.cost and _is_over_interface(event, other):
                fit = other
        event.move_to(fit.middle)
        return fit.size

    def fit(self, event: Event, members: Observations) -> Fit | None:
        """The template that best matches the peaks of the event's members so far. None while all are weak."""
        pga_cm_s2 = np.zeros(event.east_km.size)
        pga_cm_s2[members.stations] = np.fmax(members.latest(self.measure), 0.0)
        pga_cm_s2 /= _amplification(event.network_model, self.model, self.depth_km)
        floor_cm_s2 = max(self.floor_cm_s2, np.sort(pga_cm_s2)[-3:][0] / self.contrast)
        strong = pga_cm_s2 > floor_cm_s2
        if not strong.any():
            return None
        mapped = np.ones_like(strong)
        for km in (event.east_km, event.north_km):
            mapped &= (km >= km[strong].min() - self.margin_km) & (km <= km[strong].max() + self.margin_km)
        which = np.flatnonzero(mapped)
        first = members[members.picks_s.argmin()].reading
        east_km, north_km = event.east_km[which], event.north_km[which]
        away_km = np.hypot(east_km - event.east_km[first.station], north_km - event.north_km[first.station])
        elapsed_s = _heard_to_s(event, members, which) - first.pick_s
        settled = elapsed_s >= away_km / self.speed_km_s + self.settle_s
        stations = np.array([east_km, north_km, np.log(np.maximum(pga_cm_s2[which], 1e-9)), settled])
        # No rupture grows faster than at both ends. The median is safe from a few wrong clocks.
        running_s = max(first.seconds, median(elapsed_s[elapsed_s > 0].tolist() or [0.0]))
        rows = self.templates.length_km.searchsorted(2 * self.speed_km_s * (running_s + self.settle_s))
        cost, east, north, strike, row = best_line(
            np.ascontiguousarray(stations[:, settled | strong[which]]),
            Templates(*(column[: max(rows, 1)] for column in self.templates)),
            Match(math.log(floor_cm_s2), self.scatter, self.shared_scatter),
        )
        size = (Size if self.tectonic == "crustal" else InterfaceSize)(
            round(float(MAGNITUDES[row]), 2),
            length_km=float(self.templates.length_km[row]),
            strike_deg=math.degrees(strike),
        )
        return Fit(cost, Hypocentre(east, north, self.depth_km, math.nan, timed=False), size)


def _heard_to_s(event: Event, members: Observations, stations: Ints) -> Floats:
    """The time up to which each station's peak is known; minus infinity if it has clipped."""
    # A seismometer's broken record has probably clipped; an accelerometer's more likely has a gap.
    clipped = np.zeros(event.east_km.size, bool)
    clipped[members.stations] = ~members.unbroken
    return np.where(
        (clipped & event.network_model.seismometers)[stations], -math.inf, event.current_to.each(stations)
    )


@lru_cache(maxsize=16)
def _amplification(network_model: NetworkModel, model: GroundMotionModel, depth_km: float) -> Floats:
    """The model's PGA on each station's ground over that on the templates', for moderate shaking."""
    grounds = np.append(network_model.vs30_m_s, DEFAULT_VS30_M_S)
    pga_g = model.peaks(6.0, depth_km, np.full(grounds.size, 30.0), grounds).pga_g
    return pga_g[:-1] / pga_g[-1]
