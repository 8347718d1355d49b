"""Recorded waveforms through the same network, scores and tables as a run."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import UTC, datetime, timedelta
from pathlib import Path

from eewsim.algorithms.non_triggering import PatchyNetworkModel
from eewsim.algorithms.presets.building import build_systems
from eewsim.earth.geography.geodesy import Region
from eewsim.earth.geography.places import Places
from eewsim.earth.sources.earthquake import Earthquake, make_earthquake
from eewsim.earth.sources.listed import listed_earthquake
from eewsim.earth.sources.seismicity import Earthquakes, FixedSource
from eewsim.earth.traveltimes.tables import TravelTimes, travel_times
from eewsim.inputs.records.folder import Recording
from eewsim.inputs.records.origins import ASSUMED_DEPTH_KM, PRELIMINARY_ERROR_S, Origin
from eewsim.network.conditions import Conditions
from eewsim.network.operation import Delivered, Log, Network, operate
from eewsim.network.station import FirstHeard, PickMessage
from eewsim.randomness import key
from eewsim.results.snapshot import self_contained
from eewsim.results.writing import write_run
from eewsim.scoring.attribution import Arrivals, owners
from eewsim.scoring.measurements import measure_stations
from eewsim.signals.feeds import RecordFeed
from eewsim.signals.recorded import RetimedFeed, listening_s, record_of
from eewsim.simulation.measurement_rows import measurement_rows
from eewsim.simulation.rows import Scores, alert_rows, columns_for, main_system, score_alerts
from eewsim.simulation.tables import Row
from eewsim.simulation.tasks import chunk_of
from eewsim.world.world import World

NOTICEABLE_S = 1.5
PICK_COLUMNS = ("network", "station", "pick_s", "detected_s", "event_id")


def replay_world(
    folder: Path,
    world: World,
    scenario_yaml: str,
    recording: Recording,
    origin: Origin | None,
    progress: Callable[[int, int], None] | None = None,
) -> dict[str, RetimedFeed]:
    """Run each design of a world, whose stations are the recorded ones, and write the results.

    The network runs on a clock that starts with the records. Only then is the origin looked at, to score them.
    Returns each station's feed on the clock of the tables.
    """
    world = self_contained(world)
    first_s = min(motion.start_ns for motion in recording.motions.values()) // 10**9
    feeds = {i: RecordFeed(record_of(m, first_s * 10**9)) for i, m in enumerate(recording.motions.values())}
    runs = []
    for design in world.designs:
        network = Network(design, build_systems(design.algorithm), travel_times(world.centre_velocity))
        listening = [listening_s(feed.record) for feed in feeds.values()]
        network.network_model = PatchyNetworkModel(design.stations, network.network_model.times, listening)
        runs.append((network, operate(network, feeds, Conditions(key(world.seed, "replay"), 0.0))))
        if progress:
            progress(len(runs), len(world.designs))

    times, notes, start = (
        travel_times(world.velocity),
        list(world.notes),
        datetime.fromtimestamp(first_s, UTC),
    )
    quake, zero_s, late_s = None, 0.0, 0.0
    if origin is None:
        notes.append("There is no origin, so nothing is scored, and times count from the first sample.")
    else:
        quake = _earthquake(world, origin, notes)
        zero_s, late_s = _timing(origin, quake, start, runs[0][0], feeds, times, notes)
    world = _scored_world(replace(world, notes=notes), quake)
    scores = Scores()
    for network, log in runs:
        _score(scores, world, quake, network, _retimed(log, zero_s), feeds, zero_s, late_s)
    columns = columns_for(network for network, _ in runs) | {"picks": PICK_COLUMNS}
    write_run(
        folder,
        world,
        scenario_yaml,
        columns,
        [chunk_of(scores, columns, [quake] if quake else [])],
        kind="replay",
        time_zero=f"{start + timedelta(seconds=zero_s):%Y-%m-%dT%H:%M:%S.%fZ}",
        origin_source=origin.source if origin else None,
        unit=recording.unit,
    )
    return {name: RetimedFeed(feeds[i], zero_s) for i, name in enumerate(recording.motions)}


def _earthquake(world: World, origin: Origin, notes: list[str]) -> Earthquake:
    assert origin.lat is not None and origin.lon is not None
    if origin.preliminary:
        notes.append(
            f"The origin in the {origin.source} may be preliminary, and errors are measured against it. "
            "For a catalogue's, add its QuakeML to the folder."
        )
    if origin.depth_km is None:
        notes.append(f"The origin has no depth; {ASSUMED_DEPTH_KM:g} km is assumed.")
    depth_km = ASSUMED_DEPTH_KM if origin.depth_km is None else max(origin.depth_km, 0.0)
    if origin.magnitude is not None:
        return listed_earthquake(world.seed, world.name, origin.lat, origin.lon, depth_km, origin.magnitude)
    notes.append("The origin has no magnitude, so neither the estimates nor the shaking at sites are scored.")
    return replace(
        make_earthquake(world.seed, world.name, origin.lat, origin.lon, depth_km, 3.0), magnitude=math.nan
    )


def _timing(
    origin: Origin,
    quake: Earthquake,
    start: datetime,
    network: Network,
    feeds: dict[int, RecordFeed],
    times: TravelTimes,
    notes: list[str],
) -> tuple[float, float]:
    """The origin time on the records' clock, and how much later than it implies the picks come."""
    plan, arrivals = main_system(network).plan, Arrivals(quake, network.design.stations, times)
    picks = [
        (station, detection.pick_s, feed.standard(detection.pick_s)["pd3_cm"])
        for station, feed in feeds.items()
        for detection in feed.detections(plan)
    ]
    if origin.time is None:
        found_s = arrivals.origin_s(picks, -math.inf, math.inf) or 0.0
        notes.append("The origin has no time; it is estimated from the picks.")
        return round(found_s, 2), 0.0
    zero_s = (origin.time - start).total_seconds()
    if origin.preliminary:
        bounds_s = zero_s - PRELIMINARY_ERROR_S, zero_s + PRELIMINARY_ERROR_S
        seconds = arrivals.origin_s(picks, *bounds_s)
        if seconds is not None and (origin.to_the_minute or arrivals.refute(picks, zero_s, *bounds_s)):
            fault = "has no seconds" if origin.to_the_minute else f"is {abs(seconds - zero_s):.0f} s off"
            notes.append(f"The origin time in the {origin.source} {fault}; it is estimated from the picks.")
            return round(seconds, 2), 0.0
    elif arrivals.refute(picks, zero_s, zero_s - PRELIMINARY_ERROR_S, zero_s + PRELIMINARY_ERROR_S):
        notes.append(
            "Most picks fit an origin time that is far from the one given, so their alert may be scored as "
            "another earthquake's. If the time is wrong, give --time."
        )
    late_s = arrivals.lateness_s(picks, zero_s)
    if abs(late_s) > NOTICEABLE_S:
        way = "later" if late_s > 0 else "earlier"
        notes.append(f"The picks are {abs(late_s):.1f} s {way} than the origin and the velocity model imply.")
    return zero_s, late_s


def _scored_world(world: World, quake: Earthquake | None) -> World:
    lat, lon = zip(*((s.lat, s.lon) for s in world.designs[0].stations), strict=True)
    if quake:
        lat, lon = (*lat, quake.lat), (*lon, quake.lon)
    region = Region.around([*lat, *world.sites.points.lat], [*lon, *world.sites.points.lon], 30.0)
    quakes = Earthquakes([FixedSource([quake] if quake else [])])
    world = replace(world, earthquakes=quakes, region=world.region if world.scenario.region else region)
    if quake is None or math.isnan(quake.magnitude):
        return replace(world, sites=Places.at([], []), population=Places.at([], []), population_source="none")
    if len(world.sites) or len(world.population):
        world.notes.append(
            "Shaking at sites is the median of a model, about an assumed rupture. It was not recorded."
        )
    return world


def _retimed(log: Log, zero_s: float) -> Log:
    """The log on a clock that starts `zero_s` later."""

    def pick_message(old: PickMessage) -> PickMessage:
        times_s = {name: getattr(old, name) - zero_s for name in ("pick_s", "ready_s", "sent_s", "arrives_s")}
        return old._replace(reading=old.reading._replace(pick_s=old.reading.pick_s - zero_s), **times_s)

    def delivered(old: Delivered) -> Delivered:
        picks = tuple((station, pick_s - zero_s) for station, pick_s in old.alert.picks)
        return old._replace(
            alert=replace(old.alert, origin_s=old.alert.origin_s - zero_s, picks=picks),
            alert_s=old.alert_s - zero_s,
            delivered_s=old.delivered_s - zero_s,
            cause=old.cause and pick_message(old.cause),
        )

    def heard(old: FirstHeard) -> FirstHeard:
        return {
            (i, pick_s - zero_s): (sent_s - zero_s, arrives_s - zero_s)
            for (i, pick_s), (sent_s, arrives_s) in old.items()
        }

    return Log(list(map(delivered, log.alerts)), log.centres, list(map(heard, log.heard)))


def _score(
    scores: Scores,
    world: World,
    quake: Earthquake | None,
    network: Network,
    log: Log,
    feeds: dict[int, RecordFeed],
    zero_s: float,
    late_s: float,
) -> None:
    times, system, stations = travel_times(world.velocity), main_system(network), network.design.stations
    arrivals = Arrivals(quake, stations, times, late_s) if quake else None
    retimed = {station: RetimedFeed(feed, zero_s) for station, feed in feeds.items()}
    owner = owners([d.alert for d in log.alerts], arrivals)
    ids = [quake.event_id if quake and number is None else _other_id(number, world.name) for number in owner]
    own = [d for d, number in zip(log.alerts, owner, strict=True) if number is None]
    named = {pick: event_id for d, event_id in zip(log.alerts, ids, strict=True) for pick in d.alert.picks}
    rows: list[Row] = scores.rows["alerts"]
    scores.rows["alerts"] = []
    if quake and arrivals:
        at_sites, at_people = (world.shaking(quake, p) for p in (world.sites, world.population))
        score_alerts(scores, world, times, quake, network, own, at_sites, at_people, log)
        chosen = {
            i: RetimedFeed(
                feeds[i], zero_s, arrivals.own_pick(i, [d.pick_s for d in feed.detections(system.plan)])
            )
            for i, feed in retimed.items()
        }
        found = measure_stations(
            quake, stations, network.network_model.points, chosen, chosen, system, times, math.inf
        )
        scores.add_rows(network, measurement_rows(quake, network, found, replace(log, alerts=own)))
        named |= {(m.station, m.observation.reading.pick_s): quake.event_id for m in found}
    head = {"network": network.design.name}
    scores.rows["alerts"] = rows + _in_order(head, log.alerts, ids)
    scores.rows["picks"] += [
        head
        | {"station": stations[i].code, "pick_s": d.pick_s, "detected_s": d.detected_s}
        | {"event_id": named.get((i, d.pick_s))}
        for i, feed in retimed.items()
        for d in feed.detections(system.plan)
    ]


def _other_id(number: int | None, taken: str) -> str:
    return f"other-{number}" if f"other-{number}" != taken else f"other-{number}b"


def _in_order(head: dict[str, str], alerts: Sequence[Delivered], ids: Sequence[str]) -> list[Row]:
    return [
        row for d, name in zip(alerts, ids, strict=True) for row in alert_rows(head | {"event_id": name}, [d])
    ]
