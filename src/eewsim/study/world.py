"""Everything that a study simulates, with every file read and every name looked up."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from eewsim.algorithms.presets import check_algorithm
from eewsim.earth.faults import Fault
from eewsim.earth.geodesy import Region
from eewsim.earth.places import Places
from eewsim.earth.seismicity import Earthquakes
from eewsim.earth.velocity import VelocityModel
from eewsim.errors import Problem
from eewsim.scenario.audience import User
from eewsim.scenario.design import Design
from eewsim.scenario.loading import LoadedScenario, read_scenario
from eewsim.scenario.networks import Grid
from eewsim.scenario.overrides import Overrides
from eewsim.scenario.paths import named_files
from eewsim.scenario.physics import PROFILES, Profile
from eewsim.scenario.schema import Scenario, Signals
from eewsim.scenario.setting import PopulationFile
from eewsim.scenario.sources import Area
from eewsim.study.assembly import setting
from eewsim.study.assembly.earthquakes import earthquakes, read_groups
from eewsim.study.assembly.extent import MARGIN_KM, derived_region
from eewsim.study.assembly.ledger import Ledger, Reading
from eewsim.study.assembly.networks import Builder
from eewsim.study.assembly.sweeping import all_designs

_WHOLE_EARTH = Region(-180.0, -90.0, 180.0, 90.0)
_PEOPLE_BEYOND_KM = 150.0  # about as far as an M 7 is felt strongly


@dataclass(frozen=True, eq=False)
class World:
    """The earth, the earthquakes, the people, and the designs that meet them."""

    scenario: Scenario
    path: Path
    """The scenario's file, for messages."""
    name: str
    seed: int
    signals: Signals
    region: Region
    velocity: VelocityModel
    centre_velocity: VelocityModel
    profile: Profile
    designs: tuple[Design, ...]
    earthquakes: Earthquakes
    faults: tuple[Fault, ...]
    sites: Places
    population: Places
    population_source: str
    """`none`, `built-in`, or the name of the file."""
    users: dict[str, User]
    checksums: dict[str, str]
    """SHA-256 of each input file, by absolute path."""
    reads: list[Reading]
    notes: list[str]
    """What was assumed or left out, beside what `reads` tell of each file."""
    warnings: list[Problem]
    """Those found while reading; `study.checking.warnings_for` adds the rest."""


def load_scenario(path: str | Path, overrides: Overrides = ()) -> LoadedScenario:
    """Read and validate a scenario. `overrides` are `key.path=value` strings, or a mapping."""
    return read_scenario(path, overrides, [check_algorithm], need_files=True)


def build_world(loaded: LoadedScenario) -> World:
    """Read every file that the scenario names. The problems of all of them are raised together."""
    scenario = loaded.scenario
    ledger = Ledger(loaded.path, loaded.tree)
    clip = scenario.region.resolved() if scenario.region else None

    models = {}
    for key in ("velocity", "centre_velocity"):
        with ledger.part(key):
            models[key] = setting.velocity_model(getattr(scenario, key) or scenario.velocity, key, ledger)
    sites = pd.DataFrame(columns=["name", "lat", "lon"])
    people = pd.DataFrame(columns=["lat", "lon", "people"])
    with ledger.part("sites"):
        sites = setting.site_table(scenario, clip, ledger)
    with ledger.part("population"):
        if isinstance(scenario.population, PopulationFile):
            people = setting.population_table(scenario.population, clip, ledger)
    groups = read_groups(scenario, clip, ledger)

    region = clip or derived_region(loaded, sites, groups, ledger)
    if clip is None:
        ledger.raise_problems()  # what is left of a derived region would only breed false ones
        if region is None and len(people):
            region = Region.around(people["lat"], people["lon"], MARGIN_KM)
        if region:
            _tell_of_derived(region, scenario, ledger)
    quakes = earthquakes(groups, scenario.seed, region, ledger)
    designs: tuple[Design, ...] = ()
    with ledger.part("sweep"):
        designs = all_designs(loaded, Builder(clip, region, ledger), ledger)
    ledger.raise_problems()

    source = scenario.population if isinstance(scenario.population, str) else scenario.population.file.name
    if scenario.population == "built-in" and region:
        people = setting.town_table(clip or region.padded(_PEOPLE_BEYOND_KM))
    site_places = setting.places(sites, "sites", scenario.vs30_m_s, ledger)
    population = setting.places(people, "population", scenario.vs30_m_s, ledger)
    for file in named_files(loaded.tree, ("preset_file",)):
        ledger.checksum(file)
    return World(
        scenario=scenario,
        path=loaded.path,
        name=scenario.name,
        seed=scenario.seed,
        signals=scenario.signals,
        region=region or _WHOLE_EARTH,
        velocity=models["velocity"],
        centre_velocity=models["centre_velocity"],
        profile=PROFILES[scenario.profile]
        if isinstance(scenario.profile, str)
        else scenario.profile.resolved(),
        designs=designs,
        earthquakes=quakes,
        faults=tuple(dict.fromkeys(fault for group in groups for fault in group.faults)),
        sites=site_places,
        population=population,
        population_source=source,
        users=dict(scenario.users),
        checksums=ledger.checksums,
        reads=ledger.reads,
        notes=list(ledger.notes),
        warnings=list(ledger.warnings),
    )


def _tell_of_derived(region: Region, scenario: Scenario, ledger: Ledger) -> None:
    box = ", ".join(f"{side}: {degrees:.2f}" for side, degrees in vars(region).items())
    ledger.note(f"No region is given, so it is {MARGIN_KM:g} km around everything that has a position.")
    groups = [*scenario.earthquakes, *(g for network in scenario.networks.values() for g in network.stations)]
    if any(isinstance(group, Area | Grid) and not group.region for group in groups):
        cause = (
            "a grid or an area of earthquakes fills a region that moves whenever a station or site is added"
        )
        ledger.warn(("region",), cause, f"Fix it with `region: {{{box}}}`.")
