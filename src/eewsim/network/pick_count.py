"""`signals: arrivals` without the clock. Its picks carry the source, so a system alerts once it has heard enough.

The stations and links are those of `operate`, and so are the alerts, as the tests show.
"""

import math
from collections.abc import Mapping

from eewsim.algorithms.arrivals_only import PERFECT
from eewsim.algorithms.decision.rules import Verdict
from eewsim.algorithms.messages import Alert
from eewsim.algorithms.readings import Reading
from eewsim.algorithms.system import System
from eewsim.network.conditions import Conditions
from eewsim.network.operation import Delivered, Log, Network
from eewsim.network.station import PickMessage
from eewsim.network.telemetry import Telemetry
from eewsim.processing.detection import Source
from eewsim.signals.feeds import Feed


class PickCount:
    """The picks that each system has heard. It needs links on which no station's packets delay another's."""

    def __init__(self, network: Network, source: Source, conditions: Conditions) -> None:
        self.network, self.source, self.conditions = network, source, conditions
        self._heard: list[list[PickMessage]] = [[] for _ in network.systems]

    def hear(self, feeds: Mapping[int, Feed]) -> float:
        """Take in more stations. Returns the time after which no other's pick could change an alert."""
        network, conditions, deadline_s = self.network, self.conditions, -math.inf
        end_s = max([feed.end_s for feed in feeds.values()])
        telemetry = Telemetry(network.design, network.transits, feeds, conditions, end_s)
        for system, heard in zip(network.systems, self._heard, strict=True):
            for index, feed in feeds.items():
                uplink = telemetry.uplink(index, system.processing_at)
                clock_error_s = conditions.clock_error_s(network.design.stations[index])
                for detection in feed.detections(system.plan, uplink.gaps):
                    sent_s, arrives_s = uplink.carry(pick_s := detection.pick_s)
                    if arrives_s < math.inf:
                        reading = Reading(index, pick_s + clock_error_s, {}, detection.series, 0)
                        heard.append(PickMessage(reading, pick_s, pick_s, sent_s, arrives_s))
            heard.sort(key=self._turn)
            if self._is_large_enough(system):
                enough = len(heard) >= system.min_stations
                deadline_s = max(deadline_s, heard[system.min_stations - 1].arrives_s if enough else math.inf)
        return deadline_s

    def log(self) -> Log:
        alerts = [
            self._alert(system, heard[: system.min_stations])
            for system, heard in zip(self.network.systems, self._heard, strict=True)
            if len(heard) >= system.min_stations and self._is_large_enough(system)
        ]
        firsts = [
            {(m.reading.station, m.pick_s): (m.sent_s, m.arrives_s) for m in own} for own in self._heard
        ]
        return Log(sorted(alerts, key=lambda delivered: delivered.alert_s), [], firsts)

    def _turn(self, pick_message: PickMessage) -> tuple[float, float, int]:
        """The order of arrival. The times are summed as SimPy sums them, so that ties fall the same way."""
        start_s = self.conditions.start_s
        sent_s = start_s + (pick_message.sent_s - start_s)
        return sent_s + (pick_message.arrives_s - pick_message.sent_s), sent_s, pick_message.reading.station

    def _is_large_enough(self, system: System) -> bool:
        return system.min_magnitude is None or round(self.source.magnitude, 6) >= system.min_magnitude

    def _alert(self, system: System, pick_messages: list[PickMessage]) -> Delivered:
        source, verdict = self.source, Verdict()
        picks = sorted(
            [pick_message.reading[:2] for pick_message in pick_messages], key=lambda pick: pick[::-1]
        )
        alert = Alert(
            system=system.name,
            number=1,
            status="new",
            stations=len(pick_messages),
            full_windows=0,
            lat=source.lat,
            lon=source.lon,
            depth_km=source.depth_km,
            origin_s=0.0,
            magnitude=source.magnitude,
            magnitude_low=math.nan,
            magnitude_high=math.nan,
            level=verdict.level,
            audience=verdict.audience,
            forecast=PERFECT,
            picks=tuple(picks),
        )
        alert_s = self._turn(pick_messages[-1])[0] + self.conditions.processing_s(system)
        return Delivered(alert, alert_s, alert_s + self.network.reach.median_s, pick_messages[-1])
