"""A scenario's groups of earthquakes as sources, with weights that can be added up."""

from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from eewsim import limits
from eewsim.earth.geography.geodesy import Region, wrap_lon
from eewsim.earth.sources.earthquake import Earthquake
from eewsim.earth.sources.faults import Fault
from eewsim.earth.sources.listed import listed_earthquake
from eewsim.earth.sources.seismicity import (
    AreaSource,
    Earthquakes,
    FaultSource,
    FixedSource,
    ListedSource,
    Source,
)
from eewsim.formats.options import CatalogOptions, FaultOptions
from eewsim.formats.read import examples
from eewsim.scenario.named import draw_ids, group_names
from eewsim.scenario.schema.scenario import Scenario
from eewsim.scenario.schema.sources import Area, Catalog, Event, Faults, Rated, span
from eewsim.scenario.tree import KeyPath
from eewsim.world.assembly.provenance import Provenance, options_of
from eewsim.world.assembly.rated_sources import rated_source, read_rated

LARGE_MAGNITUDE = 7.0
_YEAR = pd.Timedelta(days=365.25)


@dataclass
class Group:
    """A group of earthquakes with its file read."""

    key: KeyPath
    name: str
    spec: Event | Faults | Area | Catalog | Rated
    region: Region | None
    faults: tuple[Fault, ...] = ()
    hosts: tuple[Fault, ...] = ()
    """For a named event: the scenario's faults, on one of which it may lie."""
    catalog: Any = None
    years: float | None = None
    rated: Any = None
    """The sources of a `Rated` group."""


def read_groups(scenario: Scenario, clip: Region | None, provenance: Provenance) -> list[Group]:
    """The groups, less those whose problems have been noted in `provenance`."""
    groups = []
    for index, (name, spec) in enumerate(zip(group_names(scenario), scenario.earthquakes, strict=True)):
        box = getattr(spec, "region", None)
        group = Group(("earthquakes", index), name, spec, box.resolved() if box else clip)
        with provenance.part(*group.key):
            if isinstance(spec, Faults):
                group.faults = _faults(group, spec, provenance)
            elif isinstance(spec, Catalog):
                _read_catalog(group, spec, provenance)
            elif isinstance(spec, Rated):
                group.rated = read_rated(group.key, spec, group.region, provenance)
                group.faults = tuple(group.rated.faults)
            groups.append(group)
    faults = tuple(fault for group in groups for fault in group.faults)
    return [replace(group, hosts=faults) if isinstance(group.spec, Event) else group for group in groups]


def _faults(group: Group, spec: Faults, provenance: Provenance) -> tuple[Fault, ...]:
    faults: list[Fault] = []
    if file := spec.file:
        from eewsim.inputs.faults import read_faults

        identity = (file, options_of(spec, FaultOptions), group.region)
        faults += provenance.read(group.key, lambda: read_faults(file, spec, group.region), *identity)
    for number, trace in enumerate(spec.faults, start=1):
        name = trace.name or f"{group.name} {number}"
        keys = trace.model_dump(exclude={"name", "trace"})
        if spec.tectonic and "tectonic" not in trace.model_fields_set:
            keys["tectonic"] = spec.tectonic
        for key in ("dip_deg", "rake_deg", "upper_depth_km", "lower_depth_km"):
            if key not in trace.model_fields_set:
                if f"default_{key}" in spec.model_fields_set:
                    keys[key] = getattr(spec, f"default_{key}") or keys[key]
                if key != "upper_depth_km":
                    provenance.note(f"A fault listed in the scenario with no {key} is given {keys[key]:g}.")
        if keys["lower_depth_km"] <= keys["upper_depth_km"]:
            raise provenance.refusal(
                group.key, f"the top of {name} is not above its bottom", "Check the depths."
            )
        lat, lon = zip(*((vertex.lat, float(wrap_lon(vertex.lon))) for vertex in trace.trace), strict=True)
        fault = Fault(name, lat, lon, **keys)
        if not spec.tectonic and "tectonic" not in trace.model_fields_set and fault.looks_like_interface:
            provenance.note(
                f"{name} is taken for a subduction interface, by its shape and place (see `tectonic`)."
            )
            fault = replace(fault, tectonic="interface")
        faults.append(fault)
    if not faults:
        raise provenance.refusal(group.key, "no fault is left", "Check the region and the filters.")
    return tuple(faults)


def _read_catalog(group: Group, spec: Catalog, provenance: Provenance) -> None:
    from eewsim.inputs.catalogs import read_catalog

    identity = (spec.file, options_of(spec, CatalogOptions), group.region)
    table = provenance.read(group.key, lambda: read_catalog(spec.file, spec, group.region), *identity)
    if table.empty:
        raise provenance.refusal(group.key, "no earthquake is left", "Check the region and the filters.")
    group.catalog = table.assign(event_id=f"{spec.name}-" + table["event_id"]) if spec.name else table
    group.years = spec.years
    if spec.years:
        return
    times = pd.to_datetime(list(table.attrs["span"]), utc=True)
    first = pd.Timestamp(spec.start, tz="UTC") if spec.start else times.min()
    last = pd.Timestamp(spec.end, tz="UTC") + pd.Timedelta(days=1) if spec.end else times.max()
    if last > first:
        group.years = years = (last.timestamp() - first.timestamp()) / _YEAR.total_seconds()
        covers = f"{spec.file.name} is taken to cover {years:.3g} years, {first.date()} to {last.date()}"
        provenance.note(f"{covers}; each of its earthquakes has a rate of {1 / years:.3g} a year.")
        if years < 1 or (len(table) < 10 and not (spec.start and spec.end)):
            remedy = "Give `years`, the time that was searched, or use a longer catalogue."
            cause = f"{covers}, with {len(table):,} kept, a weak basis for figures per year"
            provenance.warn(group.key, cause, remedy)


def earthquakes(groups: list[Group], seed: int, area: Region | None, provenance: Provenance) -> Earthquakes:
    """All the groups' earthquakes. Rates are per year only if nothing but single events lacks one."""
    sources: dict[int, Source] = {}
    for index, group in enumerate(groups):
        with provenance.part(*group.key):
            sources[index] = _source(group, seed, area, provenance)
    rated = [groups[index] for index, source in sources.items() if source.absolute_rates]
    unrated = [groups[index] for index, source in sources.items() if not source.absolute_rates]
    names = examples((group.name for group in unrated), len(unrated))
    if rated and unrated and all(isinstance(group.spec, Event) for group in unrated):
        provenance.note(
            f"Simulated, but with no weight in summary figures, since no annual_rate is given: {names}."
        )
        for index, source in sources.items():
            if not source.absolute_rates:
                sources[index] = _event(groups[index], seed, 0.0)
    elif rated and unrated:
        cause = (
            f"some groups have no rate ({names}), so every group weighs the same and no figure is per year"
        )
        provenance.warn(("earthquakes",), cause, "Give them an annual_rate.")
        sources = {index: _source(groups[index], seed, area, provenance, relative=True) for index in sources}
    elif unrated:
        equal = ", and each group weighs the same" if len(unrated) > 1 else ""
        provenance.note(f"No group of earthquakes has a rate, so no figure is per year{equal}.")
    singles = [index for index in sources if isinstance(groups[index].spec, Event)]
    sizes = [len(source) for index, source in sources.items() if index not in singles]
    if singles and sizes and not all(source.absolute_rates for source in sources.values()):
        # One named event must not count for as much as a whole group beside it.
        provenance.note("A single event weighs as much as the average earthquake of the groups beside it.")
        sources |= {index: _event(groups[index], seed, None, len(sizes) / sum(sizes)) for index in singles}
    with provenance.part("earthquakes"):
        _refuse_repeated_ids(groups, provenance)
        if (total := sum(map(len, sources.values()))) > limits.EARTHQUAKES:
            cause = f"the groups add up to {total:,} earthquakes, and the limit is {limits.EARTHQUAKES:,}"
            raise provenance.refusal(("earthquakes",), cause, "Lower their counts, or raise min_magnitude.")
    return Earthquakes(list(sources.values()))


def _source(
    group: Group, seed: int, area: Region | None, provenance: Provenance, relative: bool = False
) -> Source:
    spec = group.spec
    if isinstance(spec, Event):
        named = _event(group, seed, None if relative else spec.annual_rate)
        _warn_of_unstated(group, named.earthquake(0), provenance)
        return named
    if isinstance(spec, Catalog):
        table = group.catalog
        columns = ("lat", "lon", "depth_km", "magnitude", "strike_deg", "dip_deg", "rake_deg")
        arrays = {name: table[name].to_numpy(float) for name in columns}
        rate = None if relative or not group.years else 1 / group.years
        return ListedSource(
            seed, table["event_id"].tolist(), annual_rate=rate, tectonic=spec.tectonic, **arrays
        )
    if isinstance(spec, Rated):
        contents = group.rated
        if not contents.sources and not group.region:
            contents = read_rated(group.key, spec, _region(group, area, provenance), provenance)
        return rated_source(seed, group.name, spec, contents, relative, provenance)
    drawn: dict[str, Any] = {"count": spec.count, "magnitude": span(spec.magnitude), "b": spec.b}
    if isinstance(spec, Faults):
        rate = 1.0 if relative else spec.annual_rate  # a total of 1 keeps the shares that slip rates give
        drawn |= {"annual_rate": rate, "region": group.region, "linked": spec.linked}
        source = FaultSource(seed, group.name, group.faults, **drawn)
        for note in source.notes:
            provenance.note(f"Group {group.name}: {note[0].lower()}{note[1:]}")
        return source
    region = _region(group, area, provenance)
    drawn |= spec.model_dump(include={"strike_deg", "dip_deg", "rake_deg", "tectonic"})
    rate = None if relative else spec.annual_rate
    return AreaSource(seed, group.name, region, depth_km=span(spec.depth_km), annual_rate=rate, **drawn)


def _region(group: Group, area: Region | None, provenance: Provenance) -> Region:
    if region := group.region or area:
        return region
    raise provenance.refusal(
        group.key, "nothing says where this area lies", "Give it, or the scenario, a `region`."
    )


def _event(group: Group, seed: int, annual_rate: float | None, weight: float = 1.0) -> Source:
    """A named event's draws, which share its rate or, without one, `weight`."""
    assert isinstance(group.spec, Event)
    keys = group.spec.model_dump(exclude={"kind", "name", "annual_rate", "draws"})
    share = (weight if annual_rate is None else annual_rate) / group.spec.draws
    quakes = [
        listed_earthquake(seed, event_id, faults=group.hosts, **keys, annual_rate=share)
        for event_id in draw_ids(group.name, group.spec.draws)
    ]
    return FixedSource(quakes, absolute_rates=annual_rate is not None)


def _warn_of_unstated(group: Group, quake: Earthquake, provenance: Provenance) -> None:
    """A large earthquake's shaking depends on its setting and on where its rupture lies."""
    rupture = quake.rupture
    angles = {name: f"{getattr(rupture, name):.0f}" for name in ("strike_deg", "dip_deg", "rake_deg")}
    values = {"tectonic": quake.tectonic, **angles}
    unstated = ", ".join(f"{name}: {v}" for name, v in values.items() if getattr(group.spec, name) is None)
    if unstated and quake.magnitude >= LARGE_MAGNITUDE:
        cause = f"what the M{quake.magnitude:g} {group.name} does not state was drawn or assumed: {unstated}"
        if isinstance(group.spec, Event) and group.spec.draws > 1:
            cause += " for its first draw, and may differ in the others"
        provenance.warn(group.key, cause, "State them, since its shaking depends on them.")


def _refuse_repeated_ids(groups: list[Group], provenance: Provenance) -> None:
    """Drawn ids are told by their form, since there may be millions."""
    drawn = {
        group.name: group.spec.count for group in groups if isinstance(group.spec, Area | Faults | Rated)
    }
    seen: set[str] = set()
    for group in groups:
        listed = group.catalog["event_id"] if isinstance(group.spec, Catalog) else ()
        for event_id in draw_ids(group.name, group.spec.draws) if isinstance(group.spec, Event) else listed:
            name, _, digits = event_id.rpartition("-")
            number = int(digits) if name in drawn and digits.isdecimal() else 0
            if event_id in seen or (0 < number <= drawn.get(name, 0) and digits == f"{number:04d}"):
                remedy = "Remove the overlap, or give this group another `name`."
                raise provenance.refusal(group.key, f"two earthquakes have the id {event_id!r}", remedy)
            seen.add(event_id)
