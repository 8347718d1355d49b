"""What is allowed but probably wrong: misplaced points, wrong units, and models used outside their range."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from statistics import median

import numpy as np

from eewsim.algorithms.magnitude.linesource import LineSource
from eewsim.algorithms.presets.building import build_systems
from eewsim.arrays import Floats
from eewsim.earth.geography.geodesy import Points, Region
from eewsim.earth.sources.earthquake import Earthquake
from eewsim.errors import Problem
from eewsim.formats.read import examples
from eewsim.processing.crowd import CrowdTrigger
from eewsim.scenario.design import Design
from eewsim.scenario.schema.equipment import Delay, Empirical, Lognormal, Sensor
from eewsim.scenario.schema.sources import Event, Seismicity
from eewsim.simulation.false_alarms.tasks import require_feasible
from eewsim.simulation.simulator import Simulator
from eewsim.world.world import World

FAR_KM = 500.0
"""Beyond this a station, a site and an earthquake have little to do with each other."""
SLOW_S = 20.0
DEEP_CRUST_KM = 70.0
DEEP_KM = 300.0
_SAMPLE = 2000
_GROUND_MOTION = {
    "crustal": ("Boore et al. (2014)", 3.0, 8.5),
    "interface": ("Parker et al. (2020) for interfaces", 4.5, 9.5),
    "intraslab": ("Parker et al. (2020) for slabs", 4.5, 8.5),
}
_CRUSTAL_VS30_M_S = (150.0, 1500.0)


def implausibilities(world: World) -> list[Problem]:
    """Warnings from a look at the whole study. A group of many earthquakes is judged by an even sample.

    Disturbances that a run would refuse raise `InputError`.
    """
    if world.scenario.disturbances and world.designs:
        require_feasible(Simulator(world))
    quakes, given = [], []  # the built-in model makes no slips of position or depth
    for group, source in zip(world.scenario.earthquakes, world.earthquakes.sources, strict=True):
        indices = np.linspace(0, len(source) - 1, min(len(source), _SAMPLE)).round()
        sample = [source.earthquake(int(index)) for index in indices]
        quakes += sample
        given += [] if isinstance(group, Seismicity) else sample
    found = [*_positions(world, given), *_depths(world, given), *_shaking(world, quakes)]
    for design in world.designs:
        found += _sensors(design, world)
        found += [*_twins(design), *_delays(design, world.signals), *_algorithm(design, world, quakes)]
    found += _head_starts(world)
    return [replace(problem, file=world.path) for problem in dict.fromkeys(found)]


def _network(design: Design) -> str:
    return design.name.partition("[")[0] if design.swept else design.name


def _key(design: Design) -> str:
    """The designs of a sweep share their network's warnings."""
    return f"networks.{_network(design)}"


def _nearest_km(points: Points, others: Points) -> Floats:
    if len(points) < len(others):
        return np.array([others.distance_km(*at).min() for at in zip(points.lat, points.lon, strict=True)])
    nearest = np.full(len(points), np.inf)
    for at in zip(others.lat, others.lon, strict=True):
        np.minimum(nearest, points.distance_km(*at), out=nearest)
    return nearest


def _slips(points: Points) -> Iterator[tuple[Points, str]]:
    """The points as they would lie if a usual slip were mended, with the remedy."""
    if (np.abs(points.lon) <= 90).all():
        yield Points(points.lon, points.lat), "Latitude and longitude look swapped."
    yield Points(points.lat, -points.lon), "The longitude's sign looks wrong: west is negative."
    yield Points(-points.lat, points.lon), "The latitude's sign looks wrong: south is negative."


def _strays(
    points: Points,
    names: Sequence[str],
    what: str,
    others: Points,
    other: str,
    key: str,
    size_km: Floats | float = 0.0,
    region: Region | None = None,
) -> Iterator[Problem]:
    """Points far from all the `others`. No slip is guessed for a few that lie inside the stated `region`."""
    if (
        not len(points)
        or not len(others)
        or not len(far := np.flatnonzero(_nearest_km(points, others) > FAR_KM + size_km))
    ):
        return
    mended = (remedy for moved, remedy in _slips(points[far]) if _nearest_km(moved, others).max() <= FAR_KM)
    which = examples((names[index] for index in far.tolist()), len(far))
    cause = f"{len(far):,} of {len(points):,} {what} more than {FAR_KM:g} km from every {other} ({which})"
    remote = region and len(far) < len(points) and region.contains(points.lat[far], points.lon[far]).all()
    remedy = "Check the positions."
    yield Problem(cause, remedy if remote else next(mended, remedy), place=key)


def _positions(world: World, quakes: list[Earthquake]) -> Iterator[Problem]:
    if world.scenario.region and 180 < world.region.width_deg < 360:
        cause = f"is {world.region.width_deg:g} degrees wide"
        yield Problem(cause, "Check that west and east are not swapped.", place="region")
    epicentres = Points([quake.lat for quake in quakes], [quake.lon for quake in quakes])
    spread = [*(Points(fault.lat, fault.lon) for fault in world.faults), *_built_in_sources(world)]
    sources = Points(
        [*epicentres.lat, *(lat for source in spread for lat in source.lat)],
        [*epicentres.lon, *(lon for source in spread for lon in source.lon)],
    )
    stated = world.region if world.scenario.region else None
    sites = world.sites
    yield from _strays(sites.points, sites.names, "sites are", sources, "source", "sites", region=stated)
    ids = [quake.event_id for quake in quakes]
    lengths_km = np.array([quake.rupture.length_km for quake in quakes])
    for design in {(_key(design), id(design.stations)): design for design in world.designs}.values():
        stations = Points([one.lat for one in design.stations], [one.lon for one in design.stations])
        codes, key = [station.code for station in design.stations], _key(design)
        strays = list(_strays(stations, codes, "stations are", sources, "source", key, region=stated))
        yield from strays or _strays(epicentres, ids, "earthquakes are", stations, "station", key, lengths_km)
        yield from _outside(world, stations, codes, "stations", key)
    yield from _outside(world, world.sites.points, world.sites.names, "sites", "sites")
    for index, event in enumerate(world.scenario.earthquakes):
        if isinstance(event, Event):
            names = [event.name or "event"]
            yield from _outside(
                world, Points(event.lat, event.lon), names, "epicentre", f"earthquakes.{index}"
            )
    if world.population_source != "none" and world.designs and not world.population.people.sum():
        yield Problem(
            "nobody lives in the region", "Check the region, or set it to none.", place="population"
        )


def _built_in_sources(world: World) -> Iterator[Points]:
    """The built-in model has earthquakes all over its region, wherever the few that are drawn may fall."""
    for group in world.scenario.earthquakes:
        if isinstance(group, Seismicity):
            region = group.region.resolved() if group.region else world.region
            yield Points(*region.centre)
            yield Points(*region.grid(FAR_KM / 2)[:2])


def _outside(world: World, points: Points, names: Sequence[str], what: str, key: str) -> Iterator[Problem]:
    """Points may lie outside the region on purpose, but hardly where a slip would put them inside."""
    outside = np.flatnonzero(~world.region.padded(100.0).contains(points.lat, points.lon))
    for moved, remedy in _slips(points[outside]) if len(outside) else ():
        if world.region.contains(moved.lat, moved.lon).all():
            which = examples((names[index] for index in outside.tolist()), len(outside))
            yield Problem(f"{what} outside the region ({which})", remedy, place=key)
            return


def _depths(world: World, quakes: list[Earthquake]) -> Iterator[Problem]:
    remedy = "Depths are in kilometres, not metres."
    events = [
        quake
        for quake in quakes
        if quake.depth_km > (DEEP_CRUST_KM if quake.tectonic == "crustal" else DEEP_KM)
    ]
    # A real catalogue may hold a few deep earthquakes; a mistaken unit makes most of them deep.
    named = {group.name for group in world.scenario.earthquakes if isinstance(group, Event)}
    if deep := [quake for quake in events if quake.event_id in named or 2 * len(events) > len(quakes)]:
        which = examples((f"{quake.event_id} at {quake.depth_km:.0f} km" for quake in deep), len(deep))
        yield Problem(f"unusually deep ({which})", remedy, place="earthquakes")
    if faults := [
        f.name for f in world.faults if f.tectonic == "crustal" and f.lower_depth_km > DEEP_CRUST_KM
    ]:
        cause = f"crustal faults reach below {DEEP_CRUST_KM:g} km ({examples(faults, len(faults))})"
        yield Problem(cause, f"{remedy} A subduction fault needs `tectonic: interface`.", place="earthquakes")


def _twins(design: Design) -> Iterator[Problem]:
    """Two grids, or one list under two sets of codes, trigger together and so pass for more stations."""
    first: dict[tuple[float, float], str] = {}
    pairs = []
    for station in design.without_gnss().stations:
        if (
            code := first.setdefault((round(station.lat, 4), round(station.lon, 4)), station.code)
        ) != station.code:
            pairs.append(f"{code} and {station.code}")
    if pairs:
        cause = f"stations at one place each count toward min_stations ({examples(pairs, len(pairs))})"
        yield Problem(
            cause, "Unless that is meant, list one of each pair under `remove`.", place=_key(design)
        )


def _sensors(design: Design, world: World) -> Iterator[Problem]:
    if dry := [s.code for s in design.stations if s.sensor.sea_floor and s.elevation_m >= 0]:
        cause = f"sea-floor sensors have no water above them ({examples(dry, len(dry))})"
        yield Problem(cause, "Give the water's depth as a negative elevation_m.", place=_key(design))
    for name, sensor in {s.sensor_name: s.sensor for s in design.without_gnss().stations}.items():
        written = getattr(world.scenario.sensors.get(name), "model_fields_set", ())
        for key in ("latency_s", "position_noise"):
            if key in written or getattr(sensor, key) != getattr(Sensor(), key):
                cause = f"the sensor {name} is seismic, so its {key} has no effect"
                yield Problem(
                    cause, "That key is for GNSS. A station's delay goes in its link.", place=_key(design)
                )
    if has_phones := design.has_phones:
        cause = "its phones recognise every earthquake, and their mobile network never fails"
        yield Problem(cause, "Read its results as the best that phones could do.", place=_key(design))
    if has_phones and world.scenario.disturbances:
        cause = "disturbances shake each cell of phones as they would one fixed sensor"
        yield Problem(cause, "Disregard this network's false alerts.", place=_key(design))
    for system in () if has_phones else build_systems(design.algorithm, world.signals):
        if isinstance(system.trigger, CrowdTrigger):
            cause = f"has no phones, so {system.name} treats each station as a large crowd of phones"
            yield Problem(cause, "Use a group of `kind: phones`.", place=_key(design))


def _typical_s(delay: Delay) -> float:
    if isinstance(delay, Empirical):
        return median(delay.samples)
    return delay.median if isinstance(delay, Lognormal) else delay


def _delays(design: Design, signals: str) -> Iterator[Problem]:
    remedy = "The unit is seconds, not milliseconds."
    links = {id(station.link): station.link for station in design.stations}
    delays_s = {identity: max(_typical_s(link.latency_s), link.packet_s) for identity, link in links.items()}
    if slow := [station for station in design.stations if delays_s[id(station.link)] >= SLOW_S]:
        which = examples((f"{one.code} {delays_s[id(one.link)]:g} s" for one in slow), len(slow))
        cause = (
            f"{len(slow):,} of {len(design.stations):,} stations are delayed {SLOW_S:g} s or more ({which})"
        )
        yield Problem(cause, remedy, place=_key(design))
    others = {f"hub {name}": hub.latency_s for name, hub in design.hubs.items()}
    others["processing"] = max(_typical_s(s.processing_s) for s in build_systems(design.algorithm, signals))
    channels = design.delivery.channels.values() or [design.delivery]
    others["delivery"] = min(_typical_s(channel.latency_s) for channel in channels)
    for what, delay_s in others.items():
        if delay_s >= SLOW_S:
            yield Problem(f"{what} takes {delay_s:g} s", remedy, place=_key(design))


def _head_starts(world: World) -> Iterator[Problem]:
    """Networks that escape, by saying nothing, a delay or an availability that an unrelated network states.

    A fit leaves a scenario so. A setting made under `extends` is a variant, and is meant to differ.
    """
    networks = world.scenario.networks
    roots = {name: one for name, one in networks.items() if not one.extends}
    for design in world.designs:
        name, systems = _network(design), build_systems(design.algorithm, world.signals)
        if name not in networks or systems[0].knows_rupture:
            continue
        line = [networks[name]]
        while line[-1].extends:
            line.append(networks[line[-1].extends])
        stated = {key.rpartition(".")[2] for key in design.swept if key.startswith("networks.")}
        stated |= {key for one in line for key in (*one.algorithm.written(), *one.model_fields_set)}
        own_s = max(_typical_s(system.processing_s) for system in systems)
        for other, root in roots.items():
            escaped = {}
            if (delay := root.algorithm.processing_s) and _typical_s(delay) > own_s:
                escaped["processing_s"] = f"processes in {own_s:g} s against {_typical_s(delay):g} s"
            if root.availability and root.availability < 1:
                escaped["availability"] = f"has an availability of 1 against {root.availability:g}"
            if keys := [key for key in escaped if key not in stated]:
                cause = (
                    f"does not inherit the {' and '.join(keys)} of {other}, so it "
                    f"{' and '.join(escaped[key] for key in keys)}, which favours it in a comparison"
                )
                remedy = f"State its own {' and '.join(keys)}, or build it with `extends: {other}`."
                yield Problem(cause, remedy, place=_key(design))


def _algorithm(design: Design, world: World, quakes: list[Earthquake]) -> Iterator[Problem]:
    magnitudes = [quake.magnitude for quake in quakes]
    systems, seismic = build_systems(design.algorithm, world.signals), len(design.without_gnss().stations)
    if systems[0].knows_rupture:
        return
    if design.gnss and not any(system.geodetic for system in systems):
        cause = f"no method uses its {len(design.gnss):,} GNSS stations, though they count in its cost"
        remedy = "Use the preset `pgd` or `shakealert`, with `signals: waveform`."
        yield Problem(cause, remedy, place=_key(design))
    follows_rupture = any(isinstance(system.magnitude, LineSource) for system in systems)
    for system in systems:
        if seismic < system.min_stations:
            cause = f"has {seismic} stations, and {system.name} needs {system.min_stations}"
            yield Problem(cause, "Add stations, or lower min_stations.", place=f"networks.{design.name}")
        if world.signals == "arrivals" or not quakes:
            continue
        alone = not (system.partners or (system.geodetic and design.gnss))
        low, high = system.magnitude_range or (-np.inf, np.inf)
        # Beside a method that follows the rupture, a point source need not size the largest earthquakes.
        sized = [magnitude for magnitude in magnitudes if magnitude <= high or not follows_rupture]
        if alone and _beyond(sized, low, high):
            beyond = _beyond(magnitudes, low, high)
            cause = f"the magnitude relation of {system.name} {beyond}"
            yield Problem(cause, "Its estimates there are extrapolated.", place="algorithm")
        if (
            system.magnitude
            and (system.min_magnitude or 0) > max(magnitudes)
            and not world.scenario.disturbances
        ):
            cause = f"min_magnitude is {system.min_magnitude:g}, above every earthquake"
            yield Problem(cause, "Only an overestimate will alert.", place="algorithm")


def _beyond(magnitudes: list[float], low: float, high: float) -> str:
    if not magnitudes or (low <= round(min(magnitudes), 1) and round(max(magnitudes), 1) <= high):
        return ""
    ends = dict.fromkeys(f"{end:.1f}" for end in (min(magnitudes), max(magnitudes)))
    return f"holds for M {low:g} to {high:g}, and the earthquakes are of M {' to '.join(ends)}"


def _shaking(world: World, quakes: list[Earthquake]) -> Iterator[Problem]:
    vs30_m_s = np.concatenate([world.sites.vs30_m_s, world.population.vs30_m_s])
    if not vs30_m_s.size or not quakes:
        return
    remedy = "Shaking there is extrapolated."
    for tectonic, (model, low, high) in _GROUND_MOTION.items():
        if beyond := _beyond([quake.magnitude for quake in quakes if quake.tectonic == tectonic], low, high):
            yield Problem(f"the ground-motion model of {model} {beyond}", remedy, place="earthquakes")
    low, high = _CRUSTAL_VS30_M_S
    if count := int(((vs30_m_s < low) | (vs30_m_s > high)).sum()):
        cause = f"{count:,} places have a Vs30 outside the ground-motion model's {low:g} to {high:g} m/s"
        yield Problem(cause, remedy, place="vs30_m_s")
