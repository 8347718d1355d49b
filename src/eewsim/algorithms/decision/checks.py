"""Tests that keep noise and distant earthquakes from raising alerts."""

import math
from collections.abc import Sequence
from itertools import pairwise
from statistics import fmean
from typing import Annotated, Literal

from pydantic import Field

from eewsim.algorithms.events import Event, Observation
from eewsim.algorithms.non_triggering import is_noisy
from eewsim.algorithms.readings import Reading
from eewsim.processing.parts import Part
from eewsim.scenario.schema.base import Positive, Seconds, Share


class Check(Part):
    """A check rejects picks or events that do not look like a local earthquake.

    If a station cannot supply the measure that a check reads, its pick passes.
    """

    @property
    def needs(self) -> set[str]:
        """The names of the measures that it reads."""
        return set()

    def accepts_pick(self, reading: Reading) -> bool:
        """Whether a pick may go to the associator. Asked at each of its readings, until every check agrees."""
        return True

    def accepts_event(self, event: Event, observations: Sequence[Observation]) -> bool:
        """Whether an event may alert. Asked before its first alert only."""
        return True


class Range(Check):
    """Rejects a pick unless one of its measures lies between two values."""

    kind: Literal["range"] = "range"
    measure: str
    """The name of the measure, under `measures`."""
    min: float | None = None
    """The lowest value that passes."""
    max: float | None = None
    """The highest value that passes."""
    after_s: Seconds = 0.0
    """The pick is held back until it has this many seconds of data."""

    @property
    def needs(self) -> set[str]:
        return {self.measure}

    def accepts_pick(self, reading: Reading) -> bool:
        if reading.seconds < self.after_s - 1e-6:
            return False
        value = reading.p_value(self.measure)
        return not (self.min is not None and value < self.min) and not (
            self.max is not None and value > self.max
        )


class Teleseism(Check):
    """Rejects an event whose Pd is too small for its period, as a distant earthquake's is.

    That is so if log mean(Pd) < intercept + slope · log mean(tau_p).
    """

    kind: Literal["teleseism"] = "teleseism"
    pd: str = "pd_cm"
    """The name of the measure that holds Pd."""
    tau_p: str = "tau_p_s"
    """The name of the measure that holds tau_p."""
    intercept: float = -3.728
    """Intercept of the dividing line."""
    slope: float = 2.817
    """Slope of the dividing line."""

    @property
    def needs(self) -> set[str]:
        return {self.pd, self.tau_p}

    def accepts_event(self, event: Event, observations: Sequence[Observation]) -> bool:
        pairs = [(o.reading.p_value(self.pd), o.reading.p_value(self.tau_p)) for o in observations]
        known = [(pd_cm, tau_p_s) for pd_cm, tau_p_s in pairs if pd_cm > 0 and tau_p_s > 0]
        if not known:
            return False
        pd_cm, tau_p_s = fmean(pair[0] for pair in known), fmean(pair[1] for pair in known)
        return math.log10(pd_cm) >= self.intercept + self.slope * math.log10(tau_p_s)


class Misfit(Check):
    """Rejects an event whose picks do not agree with its hypocentre."""

    kind: Literal["misfit"] = "misfit"
    max_s: Positive = 1.0
    """The largest average travel-time residual that passes."""

    def accepts_event(self, event: Event, observations: Sequence[Observation]) -> bool:
        return fmean(abs(o.residual_s) for o in observations) <= self.max_s


class Gap(Check):
    """Rejects an event whose azimuthal gap is too wide, unless many stations have triggered."""

    kind: Literal["gap"] = "gap"
    max_deg: Positive = 180.0
    """The limit on the azimuthal gap."""
    unless_stations: Annotated[int, Field(ge=1)] = 1000
    """With this many stations, any gap passes."""

    def accepts_event(self, event: Event, observations: Sequence[Observation]) -> bool:
        if event.hypocentre is None or event.fitting >= self.unless_stations:
            return True
        east_km, north_km = event.hypocentre[:2]
        stations = (o.station for o in observations)
        angles = sorted(
            math.atan2(event.east_km[i] - east_km, event.north_km[i] - north_km) for i in stations
        )
        return math.degrees(max(b - a for a, b in pairwise([*angles, angles[0] + math.tau]))) < self.max_deg


class Coverage(Check):
    """Rejects an event if too few have triggered of the working stations that P should have reached by the last
    pick."""

    kind: Literal["coverage"] = "coverage"
    share: Share = 0.4
    """The fraction of those stations that must have triggered."""

    def accepts_event(self, event: Event, observations: Sequence[Observation]) -> bool:
        if event.hypocentre is None:
            return True
        silent = silent_stations(event, max(o.pick_s for o in observations))
        return len(observations) >= self.share * (len(observations) + silent)


def silent_stations(event: Event, by_s: float, grace_s: float = 0.0) -> int:
    """How many of the stations around an epicentre were due to trigger by a time, have sent the data, and did not."""
    silent = 0
    for station in event.around_epicentre():
        if station not in event.members:
            _, p_s, s_s = event.expected(station)
            # Where there is time to wait, a noisy sensor has until S.
            due_s = s_s if grace_s and is_noisy(event.network_model.stations[station]) else p_s
            silent += p_s <= by_s and due_s + grace_s <= event.quiet_to(station)
    return silent
