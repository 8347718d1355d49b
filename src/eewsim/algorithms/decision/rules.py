"""Whether an event is worth an alert, and whether to take one back."""

import math
from typing import Annotated, Literal, NamedTuple

from pydantic import Field

from eewsim.algorithms.decision.checks import silent_stations
from eewsim.algorithms.events import NEIGHBOURS, Event
from eewsim.algorithms.messages import Audience
from eewsim.algorithms.observations import Observations
from eewsim.earth.geography.geodesy import distance_km
from eewsim.processing.parts import Part
from eewsim.scenario.schema.base import Positive, Share, Strict


class Verdict(NamedTuple):
    level: str = "alert"
    audience: Audience = "public"


class Evidence(NamedTuple):
    """What a decision rests on. The event already has `min_stations` stations and passes the checks."""

    event: Event
    observations: Observations
    full_windows: int
    min_stations: int
    min_magnitude: float | None


class Decision(Part):
    """A decision rule says whether to alert.

    Once an alert is out, it goes on being updated even if the rule is no longer met, and keeps its last level and
    audience.
    """

    @property
    def needs(self) -> set[str]:
        """The names of the measures that it reads."""
        return set()

    def verdict(self, evidence: Evidence) -> Verdict | None:
        """The level and audience of the alert that the evidence calls for, or None for no alert."""
        raise NotImplementedError


class ByMagnitude(Decision):
    """Alert when the magnitude reaches `min_magnitude`."""

    kind: Literal["magnitude"] = "magnitude"
    bound: Literal["estimate", "low", "high"] = "estimate"
    """For an estimator that gives an interval, the value that must reach `min_magnitude`: the estimate, or the lower or
    upper limit."""
    full_windows: Annotated[int, Field(ge=0)] = 0
    """Wait until this many stations have recorded their whole P window. 4 gives the "alarm time" of Tsang et al.
    (2007)."""
    solution: Annotated[int, Field(ge=1)] = 1
    """Wait for this many solutions. Each further station that joins the event gives a new one."""

    def verdict(self, evidence: Evidence) -> Verdict | None:
        size = evidence.event.size
        early = evidence.event.alert is None and len(evidence.event.solutions) < self.solution
        if size is None or early or evidence.full_windows < self.full_windows:
            return None
        bound = {"estimate": size.magnitude, "low": size.low, "high": size.high}[self.bound]
        value = round(size.magnitude if math.isnan(bound) else bound, 6)
        return Verdict() if evidence.min_magnitude is None or value >= evidence.min_magnitude else None


class LeastUpdate(Strict):
    """An alert is updated only when its magnitude or its epicentre has changed this much."""

    magnitude: Positive
    """The change in magnitude that causes an update."""
    km: Positive
    """The shift of the epicentre that causes an update."""

    def is_reached(self, event: Event) -> bool:
        """Whether an event now differs enough from its last alert."""
        if event.alert is None or event.size is None:
            return True
        moved_km = distance_km(event.lat, event.lon, event.alert.lat, event.alert.lon)
        return bool(
            abs(event.size.magnitude - event.alert.magnitude) >= self.magnitude or moved_km >= self.km
        )


class Cancellation(Strict):
    """Cancels an alert if too few of the stations around the event go on to trigger."""

    share: Share = 0.35
    """Cancel if less than this fraction of the stations that should have triggered have done so."""
    within_s: Positive = 6.0
    """A station should have triggered if P is predicted to reach it within this time of the first pick."""
    min_magnitude: float = 4.5
    """Alerts below this magnitude are not cancelled, since noisy stations may really miss so small an earthquake."""

    def applies(self, event: Event) -> bool:
        """Whether too few of the stations around the event have triggered for its alert to stand."""
        if event.hypocentre is None or event.size is None or event.size.magnitude < self.min_magnitude:
            return False
        if len(event.members) >= self.share * (len(event.members) + NEIGHBOURS):
            return False  # not even if all the neighbours were silent
        silent = silent_stations(event, event.first_pick_s + self.within_s, grace_s=3.0)
        return len(event.members) < self.share * (len(event.members) + silent)
