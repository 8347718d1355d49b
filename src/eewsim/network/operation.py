"""One episode through one network: stations, links, centre and delivery, on SimPy's clock."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

import simpy

from eewsim.algorithms.magnitude.geodetic import Positions
from eewsim.algorithms.messages import Alert
from eewsim.algorithms.network_model import NetworkModel
from eewsim.algorithms.readings import Readings
from eewsim.algorithms.system import System
from eewsim.algorithms.tracker import Tracker
from eewsim.earth.geography.geodesy import Points
from eewsim.earth.traveltimes.tables import TravelTimes
from eewsim.network.centre import Centre, Issued
from eewsim.network.combining import Combining
from eewsim.network.conditions import Conditions
from eewsim.network.currency import Currency
from eewsim.network.inbox import Inbox
from eewsim.network.links import carry_one_by_one
from eewsim.network.packets import Transit
from eewsim.network.positions import PositionStreams
from eewsim.network.station import FirstHeard, PickMessage, PickMessages, Sender
from eewsim.network.telemetry import Telemetry
from eewsim.scenario.delays import Reach
from eewsim.scenario.design import Design, Station
from eewsim.signals.feeds import Feed, detections_of
from eewsim.signals.geodetic.receiver import GnssFeeds

SPARE_S = 30.0
"""Packets go on for this long after the last measure ends, so that silent stations stay current."""


class Network:
    """A design made ready to run, once for all its episodes."""

    def __init__(
        self,
        design: Design,
        systems: Sequence[System],
        centre_times: TravelTimes,
    ) -> None:
        self.design, self.gnss = design.without_gnss(), design.gnss
        """Seismic methods know nothing of the GNSS stations."""
        self.linked = replace(design, stations=self.design.stations + self.gnss) if self.gnss else design
        """Every station that has a link, with the GNSS stations last."""
        self.gnss_points = Points([s.lat for s in self.gnss], [s.lon for s in self.gnss])
        self.systems = tuple(systems)
        self.methods = tuple(method for system in systems for method in (system, *system.partners.values()))
        """The systems and their partners."""
        self.network_model = NetworkModel(self.design.stations, centre_times)
        self.reach = Reach(design.delivery)
        by_link = {id(station.link): station.link for station in design.stations}
        transits = {identity: Transit.of(link) for identity, link in by_link.items()}
        self.transits = [transits[id(station.link)] for station in self.linked.stations]

    def position(self, system: System) -> int:
        """Where a system stands among the `methods`, and so in the lists of a `Log`."""
        return next(position for position, method in enumerate(self.methods) if method is system)


class Delivered(NamedTuple):
    """An alert with the times of its journey."""

    alert: Alert
    alert_s: float
    delivered_s: float
    """When half of those whom it will reach have it."""
    cause: PickMessage | None


@dataclass
class Log:
    """What happened in an episode."""

    alerts: list[Delivered] = field(default_factory=list)
    """In order of time."""
    centres: list[Centre] = field(default_factory=list)
    """One for each of the network's `methods`."""
    heard: list[FirstHeard] = field(default_factory=list)
    """The picks that reached each of those."""

    def delivered_by(self, reach: Reach) -> "Log":
        """The same episode with another delivery, which changes nothing before an alert leaves the centre."""
        return replace(self, alerts=[d._replace(delivered_s=d.alert_s + reach.median_s) for d in self.alerts])

    @property
    def trackers(self) -> list[Tracker]:
        """Those of the network's systems, without their partners'."""
        systems = [centre.tracker.system for centre in self.centres]
        partners = [id(partner) for system in systems for partner in system.partners.values()]
        return [centre.tracker for centre in self.centres if id(centre.tracker.system) not in partners]


def operate(
    network: Network,
    feeds: Mapping[int, Feed],
    conditions: Conditions,
    gnss: GnssFeeds | None = None,
    plain: bool = False,
) -> Log:
    """Run the stations that have a feed. The others are alive and silent, unless the conditions have them down.

    Without `gnss`, the GNSS stations send nothing. The ideal system hears no station.
    `plain` takes every message through the clock, which gives the same log more slowly.
    """
    feeds = {} if network.systems[0].knows_rupture else feeds
    env, alerts = simpy.Environment(conditions.start_s), list[Delivered]()
    stations = network.design.stations
    end_s = max((feed.end_s for feed in feeds.values()), default=conditions.start_s)
    end_s += max(
        (method.plan.length_s + SPARE_S for method in network.methods if method.measures), default=0.0
    )
    end_s = max(end_s, gnss.times_s[-1]) if gnss else end_s
    telemetry = Telemetry(network.linked, network.transits, feeds, conditions, end_s)

    def start(method: System, processing_s: float, publish: Callable[[Issued], object]) -> Centre:
        """One method's centre, with the messages that its stations will send."""
        messages = PickMessages(method, senders(method, stations, feeds, telemetry))
        readings = Readings(method.plan.rows, messages.picks)
        tracker = Tracker(
            method,
            network.network_model,
            readings,
            Currency(telemetry, method.processing_at, lambda: env.now),
        )
        return Centre(env, tracker, messages, processing_s, publish)

    def publish(issued: Issued) -> None:
        alerts.append(
            Delivered(issued.alert, issued.alert_s, issued.alert_s + network.reach.median_s, issued.cause)
        )

    centres: list[Centre] = []
    positions = None
    if gnss:
        streams = PositionStreams(gnss, len(stations), telemetry, lambda: env.now)
        positions = Positions(network.gnss_points, streams.received)
    for system in network.systems:
        processing_s = conditions.processing_s(system)
        if system.combines:
            combining = Combining(env, system, positions, processing_s, publish)
            centres.append(start(system, 0.0, combining.receive_own))
            for name, partner in system.partners.items():
                centres.append(start(partner, 0.0, partial(combining.receive_partner, name)))
        else:
            centres.append(start(system, processing_s, publish))
    if plain:
        for centre in centres:
            carry_one_by_one(env, centre, stations, conditions)
    else:
        env.process(Inbox(env, centres).watch())
    env.run()
    return Log(alerts, centres, [centre.messages.first_heard() for centre in centres])


def senders(
    method: System, stations: Sequence[Station], feeds: Mapping[int, Feed], telemetry: Telemetry
) -> list[Sender]:
    """Each station that has a feed, with what a method detects in the data that get through."""
    uplinks = {index: telemetry.uplink(index, method.processing_at) for index in sorted(feeds)}
    received = [(feeds[i], uplink.gaps, stations[i].defects.gain) for i, uplink in uplinks.items()]
    return [
        Sender(index, detections, uplink, telemetry.conditions.stamp_error_s(index, stations[index]))
        for (index, uplink), detections in zip(
            uplinks.items(), detections_of(method.plan, received), strict=True
        )
    ]
