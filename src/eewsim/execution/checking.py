"""`check`: what a scenario amounts to once its files are read, and how long it will take to run."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any

from eewsim.algorithms.presets.building import build_systems
from eewsim.errors import Problem
from eewsim.execution.plausibility import implausibilities
from eewsim.execution.precision import FEWEST_BATCHES
from eewsim.formats.read import examples
from eewsim.scenario.design import Design
from eewsim.scenario.loading.reading import LoadedScenario
from eewsim.scenario.schema.links import INSTANT
from eewsim.simulation.batches import SIZE
from eewsim.simulation.run_time import estimated_run_s
from eewsim.world.assembly.provenance import FileRecord
from eewsim.world.world import World, build_world


@dataclass(frozen=True)
class NetworkSummary:
    """One design: how many stations, how many with each sensor and link, and its methods."""

    stations: int
    sensors: dict[str, int]
    telemetry: dict[str, int]
    algorithms: list[str]


@dataclass(frozen=True)
class Checkup:
    """What `eewsim check` reports."""

    name: str
    region: dict[str, float]
    signals: str
    networks: dict[str, NetworkSummary]
    faults: int
    earthquakes: int
    absolute_rates: bool
    sites: int
    population: int
    population_source: str
    estimated_run_s: float
    runnable: bool
    reads: list[FileRecord]
    notes: list[str]
    warnings: list[Problem]

    def to_dict(self) -> dict[str, Any]:
        """Plain JSON."""
        reads = [asdict(read) | {"path": str(read.path), "notes": list(read.notes)} for read in self.reads]
        return asdict(self) | {"reads": reads, "warnings": [str(warning) for warning in self.warnings]}


def check(loaded: LoadedScenario) -> Checkup:
    """Read every file of a scenario, and tell what was found. Bad input raises `InputError`."""
    world = build_world(loaded)
    return Checkup(
        name=world.name,
        region={side: round(degrees, 4) for side, degrees in asdict(world.region).items()},
        signals=world.signals,
        networks={design.name: _summary(design, world) for design in world.designs},
        faults=len(world.faults),
        earthquakes=len(world.earthquakes),
        absolute_rates=world.earthquakes.absolute_rates,
        sites=len(world.sites),
        population=round(float(world.population.people.sum())),
        population_source=world.population_source,
        estimated_run_s=round(estimated_run_s(world), 1),
        runnable=bool(world.designs and len(world.earthquakes)),
        reads=world.reads,
        notes=notes_for(world),
        warnings=warnings_for(world),
    )


def warnings_for(world: World) -> list[Problem]:
    """Everything that is probably wrong with a study."""
    return list(dict.fromkeys([*world.warnings, *implausibilities(world)]))


def notes_for(world: World) -> list[str]:
    """What a study assumes that its scenario does not say."""
    notes = list(world.notes)
    for missing, present in (("networks", world.designs), ("earthquakes", world.earthquakes)):
        if not len(present):
            notes.append(f"There are no {missing}, so this scenario cannot be run.")
    if world.scenario.precision and world.earthquakes.drawn:
        notes.append(
            f"With precision, from {FEWEST_BATCHES * SIZE} to {world.scenario.max_earthquakes:,} earthquakes are "
            "drawn, whatever the groups' counts."
        )
    notes += [
        f"Your sensor {name} takes nothing from the built-in one, unless you add `base: {name}`."
        for name, sensor in world.scenario.sensors.items()
        if sensor.is_namesake(name)
    ]
    unlinked = [
        f"{count:,} of {design.name}"
        for design in world.designs
        if INSTANT not in world.scenario.telemetry
        and (count := sum(one.link_name == INSTANT and not one.link.latency_s for one in design.stations))
    ]
    if unlinked:
        notes.append(
            f"Stations with no telemetry send at once, with no delay: {examples(unlinked, len(unlinked))}."
        )
    if world.population_source == "built-in" and len(world.population):
        notes.append("The built-in population is approximate: it counts people in towns (GeoNames).")
    if world.signals != "arrivals":
        notes += _clipping(world.designs)
        for design in world.designs:
            for system in build_systems(design.algorithm, world.signals):
                notes.append(f"Algorithm {system.name}: {system.status.rstrip('.')}.")
                if system.geodetic and not design.gnss:
                    notes.append(
                        f"Network {design.name} has no GNSS stations, so {system.name} uses only its seismic magnitude."
                    )
                if system.min_magnitude is not None and system.magnitude is None:
                    notes.append(
                        f"Algorithm {system.name} estimates no magnitude, so min_magnitude is unused."
                    )
    return list(dict.fromkeys(notes))


def _clipping(designs: Iterable[Design]) -> list[str]:
    """A station list often names only the seismometer of a site that also has an accelerometer."""
    names = [
        design.name
        for design in designs
        if {station.sensor.quantity for station in design.without_gnss().stations} == {"velocity"}
    ]
    note = (
        f"There are only velocity sensors in {examples(names, len(names))}. They clip in strong shaking, so "
        "large earthquakes can be undersized or missed. If the stations also have accelerometers, use those."
    )
    return [note] if names else []


def _summary(design: Design, world: World) -> NetworkSummary:
    def tally(names: Iterable[str]) -> dict[str, int]:
        return dict(Counter(names).most_common())

    return NetworkSummary(
        stations=len(design.stations),
        sensors=tally(station.sensor_name for station in design.stations),
        telemetry=tally(station.link_name for station in design.stations),
        algorithms=[system.name for system in build_systems(design.algorithm, world.signals)],
    )
