"""The four alarm levels of Sasani, Ghayamghamian & Ansari (2016), and who receives each."""

from typing import Literal
from weakref import WeakKeyDictionary

from pydantic import SerializeAsAny

from eewsim.algorithms.decision.rules import ByMagnitude, Evidence, Verdict
from eewsim.algorithms.events import Event
from eewsim.algorithms.observations import Observations
from eewsim.algorithms.readings import Reading
from eewsim.algorithms.shaking.forecast import AroundStations, Forecast
from eewsim.algorithms.shaking.prediction import Predictor, SourcePredictor
from eewsim.scenario.schema.base import Positive, Seconds

_LOCAL: WeakKeyDictionary[Event, list[int]] = WeakKeyDictionary()
"""The stations around which an event's latest verdict holds; none if it is not a local alarm."""


class AlarmLevels(ByMagnitude):
    """The alarm levels of Sasani et al. (2016), from thresholds on Pd and on the product tau_c · Pd.

    A station that passes both raises a `global` alarm, for everyone. Pd alone raises a `local` alarm, for people
    near that station. The product alone raises a `government` alarm, for users with `audience: government`. While
    some stations say `local` and others `government`, updates alternate between the two.
    """

    kind: Literal["alarm-levels"] = "alarm-levels"  # type: ignore[assignment]
    pd: str = "pd_cm"
    """The name of the measure that holds Pd."""
    tau_c: str = "tau_c_s"
    """The name of the measure that holds tau_c."""
    pd_cm: Positive = 0.3
    """The threshold of Pd."""
    product_cm_s: Positive = 1.0
    """The threshold of tau_c · Pd, in cm·s."""
    min_s: Seconds = 3.0
    """Seconds of data that a station needs, unless it has clipped."""

    @property
    def needs(self) -> set[str]:
        return {self.pd, self.tau_c}

    def level(self, reading: Reading) -> str | None:
        if (reading.seconds if reading.clipped else reading.p_seconds) < self.min_s - 1e-6:
            return None
        pd_cm = reading.p_value(self.pd)
        far = pd_cm * reading.p_value(self.tau_c) > self.product_cm_s
        if pd_cm > self.pd_cm:
            return "global" if far else "local"
        return "government" if far else None

    def verdict(self, evidence: Evidence) -> Verdict | None:
        event = evidence.event
        if event.alert is None and super().verdict(evidence) is None:
            return None
        last = event.alert.level if event.alert else None
        levels = {o.station: self.level(o.reading) for o in evidence.observations}
        local = sorted(station for station, level in levels.items() if level == "local")
        if last == "global" or "global" in levels.values():
            verdict = Verdict("global")
        elif "government" in levels.values() and (not local or last == "local"):
            verdict = Verdict("government", "government")
        elif local:
            verdict = Verdict("local")
        else:
            return None
        _LOCAL[event] = local if verdict.level == "local" else []
        return verdict


class LocalOrWide(Predictor):
    """For use with `alarm-levels`. A `local` alarm goes to everyone near its stations, and any other alarm uses
    `wide`."""

    kind: Literal["local-or-wide"] = "local-or-wide"
    radius_km: Positive = 20.0
    """A `local` alarm reaches this far from each station that raised it."""
    wide: SerializeAsAny[Predictor] = SourcePredictor()
    """The predictor for `global` and `government` alarms."""

    @property
    def needs(self) -> set[str]:
        return self.wide.needs

    def forecast(self, event: Event, observations: Observations) -> Forecast | None:
        stations = [event.network_model.stations[station] for station in _LOCAL.get(event, ())]
        if not stations:
            return self.wide.forecast(event, observations)
        points = tuple((round(station.lat, 3), round(station.lon, 3), None) for station in stations)
        return AroundStations(points=points, radius_km=self.radius_km)
