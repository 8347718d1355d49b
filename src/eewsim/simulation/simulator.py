"""One earthquake through every design: which stations to make, for how long, and what the network then does."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from eewsim.algorithms.decision.rules import Verdict
from eewsim.algorithms.messages import Alert
from eewsim.algorithms.tracker import Tracker
from eewsim.arrays import Bools, Floats, Ints
from eewsim.earth.geography.places import Places
from eewsim.earth.shaking.intensity import G_CM_S2
from eewsim.earth.shaking.sites import Shaking
from eewsim.earth.sources.earthquake import Earthquake
from eewsim.earth.traveltimes.tables import TravelTimes, travel_times
from eewsim.network.conditions import Conditions
from eewsim.network.operation import Delivered, Log, Network, operate
from eewsim.network.pick_count import PickCount
from eewsim.network.station import FirstHeard
from eewsim.processing.record import LEAD_S
from eewsim.scenario.design import first_alike
from eewsim.scoring.attribution import Arrivals, owners
from eewsim.scoring.ideal import ideal_forecasts
from eewsim.signals.arrivals import arrival_feeds, source_of
from eewsim.signals.feeds import Feed, RecordFeed, detections_of
from eewsim.signals.geodetic.receiver import GnssFeeds
from eewsim.signals.statistical import Exposure, statistical_feed
from eewsim.simulation import imperfections
from eewsim.simulation.damage import knockouts
from eewsim.simulation.dated import DatedDeployments
from eewsim.simulation.deployment import Deployment
from eewsim.simulation.waveforms import Waveforms
from eewsim.world.world import World

START_S = -LEAD_S - 1.0
ALWAYS, NEAR_COUNT, NEAR_KM = 12, 30, 300.0
"""The nearest 12 stations of each sensor are always made, and the nearest 30 if they lie within 300 km."""
MARGIN_KM = 10.0
"""Added to the method's own reach, so that a small error in the epicentre asks for no more stations."""
FAR_ABOVE_MEDIAN = 15.0
"""A station is left out if even this many times the median PGA, over three sigma, would drown in its noise."""
P_OVER_PGA = 0.2
"""The onset of P on the vertical, as a share of the PGA to come."""
LATE_ORIGIN_S = 30.0
"""GNSS positions go on this much longer than a method's window, which counts from an estimated origin."""


@dataclass
class Episode:
    """What one earthquake did to one design."""

    deployment: Deployment
    feeds: dict[int, Feed]
    nearby: Ints
    """The stations that are made whatever the centre does."""
    log: Log
    conditions: Conditions
    gnss: GnssFeeds | None = None
    same_as: int | None = None
    """The position of an earlier design whose episode this is, but for delivery."""


class Simulator:
    """A world made ready to run.

    Two slower ways show that the short cuts change nothing. `exhaustive` makes every station and second.
    `plain` takes every message through the clock, and every design through the network by itself.
    """

    def __init__(self, world: World, exhaustive: bool = False, plain: bool = False) -> None:
        self.world, self.exhaustive, self.plain = world, exhaustive, plain
        self.times: TravelTimes = travel_times(world.velocity)
        self.synthesizer = world.synthesizer()
        self._numbers: dict[object, int] = {}
        self.deployments = [Deployment(design.on(None), world, self.number) for design in world.designs]
        self._dated = DatedDeployments(world, lambda design: Deployment(design, world, self.number))
        self.same_as = [None] * len(world.designs) if plain else first_alike(world.designs)
        """For each design, the position of an earlier one from which it differs only in delivery."""

    def number(self, identity: object) -> int:
        return self._numbers.setdefault(identity, len(self._numbers))

    def shaking(self, quake: Earthquake, places: Places) -> Shaking:
        return self.synthesizer.shaking(quake, places)

    def episodes(self, quake: Earthquake) -> Iterator[Episode]:
        """The earthquake in each design in turn. Waveforms and picks are made once, whichever designs share them."""
        made: dict[int, list[RecordFeed]] = {}
        kept: dict[int, Episode] = {}
        for position, deployment in enumerate(self._dated.meeting(quake.event_id, self.deployments)):
            if (same_as := self.same_as[position]) is not None:
                log = kept[same_as].log.delivered_by(deployment.network.reach)
                episode = replace(kept[same_as], deployment=deployment, log=log, same_as=same_as)
            elif deployment.network.systems[0].knows_rupture:
                log = Log(list(self._ideal_alerts(quake, deployment.network)), heard=[{}])
                episode = Episode(deployment, {}, np.empty(0, int), log, Conditions(quake.key, START_S))
            else:
                episode = _Trial(self, quake, deployment, {} if self.plain else made).run()
            if position in self.same_as:
                kept[position] = episode
            yield episode

    def _ideal_alerts(self, quake: Earthquake, network: Network) -> Iterator[Delivered]:
        (system,) = network.systems
        for count, (time_s, known) in enumerate(
            ideal_forecasts(quake, self.synthesizer, system.min_magnitude)
        ):
            source = quake.lat, quake.lon, quake.depth_km, 0.0, known.magnitude, np.nan, np.nan
            alert = Alert(system.name, 1, "update" if count else "new", 0, 0, *source, *Verdict(), known, ())
            yield Delivered(alert, time_s, time_s + network.reach.median_s, None)


class _Trial:
    """Runs the nearest stations, then again with any others that the centre could have heard in time to matter."""

    def __init__(
        self,
        simulator: Simulator,
        quake: Earthquake,
        deployment: Deployment,
        made: dict[int, list[RecordFeed]],
    ) -> None:
        self.simulator, self.quake, self.deployment, self.made = simulator, quake, deployment, made
        self.signals = simulator.world.signals
        self.distance_km = deployment.places.points.distance_km(quake.lat, quake.lon)
        self.p_s = simulator.times.p_s(quake.depth_km, self.distance_km, deployment.below_sea_km)
        self.order = self.distance_km.argsort(kind="stable")
        disturbances = simulator.world.scenario.disturbances
        self.local = disturbances.local if disturbances and self.signals == "waveform" else None
        self.strays = np.zeros(self.order.size, int)
        if self.local:
            self.strays = imperfections.stray_counts(self.local, quake, deployment.keys)

    def run(self) -> Episode:
        deployment, nearby = self.deployment, self._nearby()
        start_s = START_S + (imperfections.STRAYS_FROM_S if self.local else 0.0)
        conditions = Conditions(self.quake.key, start_s, time_errors_s=self._time_errors_s())
        if deployment.breakable:
            conditions = knockouts(
                conditions,
                deployment.network.linked,
                lambda places: self.simulator.shaking(self.quake, places),
            )
        counted = self.signals == "arrivals" and not (
            deployment.queues or self.simulator.exhaustive or self.simulator.plain
        )
        feeds, log = self._count(nearby, conditions) if counted else self._operate(nearby, conditions)
        if self.strays.any():  # an alert that they raised by themselves is no warning of this earthquake
            arrivals = Arrivals(self.quake, deployment.design.stations, self.simulator.times)
            others = owners([delivered.alert for delivered in log.alerts], arrivals)
            log.alerts = [d for d, other in zip(log.alerts, others, strict=True) if other is None]
        return Episode(deployment, feeds, nearby.nonzero()[0], log, conditions, self.gnss)

    @cached_property
    def gnss(self) -> GnssFeeds | None:
        """Each station's positions are made when the centre asks for them."""
        network = self.deployment.network
        windows_s = [system.geodetic.window_s for system in network.systems if system.geodetic]
        if not (network.gnss and windows_s):
            return None
        return GnssFeeds(self.simulator.synthesizer, self.quake, network.gnss, max(windows_s) + LATE_ORIGIN_S)

    @cached_property
    def median_pga_cm_s2(self) -> Floats:
        return G_CM_S2 * self.simulator.shaking(self.quake, self.deployment.places).median_pga_g

    def _time_errors_s(self) -> Floats | None:
        if self.signals == "arrivals":
            return None
        deployment = self.deployment
        signal_to_noise = P_OVER_PGA * self.median_pga_cm_s2 / deployment.site_noise_cm_s2
        return imperfections.time_errors_s(
            self.simulator.world,
            self.quake,
            deployment.places.points,
            deployment.keys,
            self.p_s,
            signal_to_noise,
        )

    def _count(self, nearby: Bools, conditions: Conditions) -> tuple[dict[int, Feed], Log]:
        pick_count = PickCount(self.deployment.network, source_of(self.quake), conditions)
        feeds: dict[int, Feed] = {}
        unheard_p_s, (fresh,) = self.p_s.copy(), nearby.nonzero()
        while fresh.size:
            more = dict(zip(fresh.tolist(), self._feeds(fresh), strict=True))
            feeds |= more
            unheard_p_s[fresh] = np.nan
            fresh = self.order[unheard_p_s[self.order] <= pick_count.hear(more)][: len(feeds)]
        return feeds, pick_count.log()

    def _operate(self, nearby: Bools, conditions: Conditions) -> tuple[dict[int, Feed], Log]:
        feeds: dict[int, Feed] = {}
        have = np.zeros(self.order.size, bool)
        wanted = np.ones_like(have) if self.simulator.exhaustive else nearby | (self.strays > 0)
        while True:
            (fresh,) = (self._with_hub_mates(wanted) & ~have).nonzero()
            feeds.update(zip(fresh.tolist(), self._feeds(fresh), strict=True))
            have[fresh] = True
            log = operate(self.deployment.network, feeds, conditions, self.gnss, self.simulator.plain)
            missed = self._missed(log, feeds, have)
            if missed is None:
                return feeds, log
            wanted = missed

    def _nearby(self) -> Bools:
        systems, order = self.deployment.network.methods, self.order
        count = 2 * max(system.min_stations for system in systems)
        count = count + 1 if self.signals == "arrivals" else max(count, ALWAYS)
        nearby = np.zeros(order.size, bool)
        nearby[order[:count]] = True
        if self.signals != "arrivals":
            kinds = self.deployment.sensor_kinds[order]
            for kind in np.unique(kinds):
                same = order[kinds == kind][:count]
                nearby[same[self.distance_km[same] <= self.distance_km[order[0]] + NEAR_KM]] = True
            nearby[order[:NEAR_COUNT]] |= self.distance_km[order[:NEAR_COUNT]] <= NEAR_KM
            nearby |= self.distance_km <= min(
                max(system.reach_km[0] for system in systems) + MARGIN_KM, NEAR_KM
            )
        return nearby

    def _missed(self, log: Log, feeds: dict[int, Feed], have: Bools) -> Bools | None:
        """The stations not yet made that could have changed what the centre did, if there are any."""
        if len(feeds) == have.size or self._hopeless():
            return None
        points, first_s = self.deployment.places.points, self.p_s[~have].min()
        hearings = [(centre.tracker, heard) for centre, heard in zip(log.centres, log.heard, strict=True)]
        catchments = [i for tracker, _ in hearings for i in tracker.catchments() if i.until_s >= first_s]
        unheard = any(self._unheard(*hearing, feeds) for hearing in hearings)
        if not catchments and not unheard:
            return None
        deadline_s = np.full(have.size, -np.inf)
        for lat, lon, radius_km, until_s in catchments:
            deadline_s[(points.distance_km(lat, lon) <= radius_km) & (deadline_s < until_s)] = until_s
        if unheard:
            deadline_s[self.order[: 2 * len(feeds)]] = np.inf
        wanted = (self.p_s <= deadline_s) & ~have
        if self.signals != "arrivals":
            wanted &= FAR_ABOVE_MEDIAN * self.median_pga_cm_s2 >= self.deployment.floor_cm_s2
        return wanted if wanted.any() else None

    @staticmethod
    def _unheard(tracker: Tracker, picks: FirstHeard, feeds: dict[int, Feed]) -> bool:
        """With the nearest stations cut off, the first that the centre hears may be farther out."""
        if any(event.alert for event in tracker.events):
            return False
        heard = len({station for station, _ in picks})
        found = detections_of(tracker.system.plan, [(feed, (), 1.0) for feed in feeds.values()])
        return heard < min(sum(map(bool, found)), 2 * tracker.system.min_stations)

    def _hopeless(self) -> bool:
        """With `signals: arrivals`, no further pick can raise an alert for an earthquake below the threshold."""
        least = [system.min_magnitude for system in self.deployment.network.systems]
        return self.signals == "arrivals" and all(m is not None and self.quake.magnitude < m for m in least)

    def _with_hub_mates(self, wanted: Bools) -> Bools:
        """Stations that share a hub's bandwidth delay each other, so they are made together."""
        if not self.deployment.queues:
            return wanted
        design = self.deployment.design
        hubs = {design.stations[i].hub for i in np.flatnonzero(wanted)}
        shared = {name for name, hub in design.hubs.items() if hub.bandwidth_kbit_s and name in hubs}
        return wanted | np.array([station.hub in shared for station in design.stations])

    def _feeds(self, indices: Ints) -> Iterable[Feed]:
        quake, p_s = self.quake, self.p_s[indices]
        if self.signals == "arrivals":
            return arrival_feeds(quake, p_s.tolist())
        distance_km = self.distance_km[indices]
        s_s = self.simulator.times.s_s(quake.depth_km, distance_km, self.deployment.below_sea_km[indices])
        if self.signals == "waveform":
            simulator, strays = self.simulator, (self.local, self.strays)
            maker = Waveforms(
                simulator.synthesizer, quake, self.deployment, self.made, *strays, simulator.exhaustive
            )
            return maker.feeds(indices, p_s, s_s)
        shaking = self.simulator.shaking(quake, self.deployment.places[indices])
        exposures = np.array([distance_km, p_s, s_s, shaking.pga_g * G_CM_S2, shaking.pgv_cm_s]).T.tolist()
        stations = self.deployment.design.stations
        return [
            statistical_feed(quake, stations[i], Exposure(*row))
            for i, row in zip(indices, exposures, strict=True)
        ]
