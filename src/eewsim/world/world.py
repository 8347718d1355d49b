"""Everything that a study simulates, with every file read and every name looked up."""

from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

import pandas as pd
from numpy.typing import ArrayLike

from eewsim.algorithms.presets.building import check_algorithm
from eewsim.arrays import Bools
from eewsim.earth.geography import territory
from eewsim.earth.geography.geodesy import Region
from eewsim.earth.geography.places import Places
from eewsim.earth.shaking.sites import Shaking
from eewsim.earth.sources.earthquake import Earthquake
from eewsim.earth.sources.faults import Fault
from eewsim.earth.sources.seismicity import Earthquakes
from eewsim.earth.traveltimes.tables import travel_times
from eewsim.earth.traveltimes.velocity import VelocityModel
from eewsim.errors import Problem
from eewsim.scenario.design import Design
from eewsim.scenario.loading.overrides import Overrides
from eewsim.scenario.loading.paths import named_files
from eewsim.scenario.loading.reading import LoadedScenario, Written, read_scenario
from eewsim.scenario.named import NamedEvents
from eewsim.scenario.schema.audience import User
from eewsim.scenario.schema.networks import Grid
from eewsim.scenario.schema.physics import PROFILES, Profile
from eewsim.scenario.schema.scenario import Scenario, Signals
from eewsim.scenario.schema.setting import PopulationFile
from eewsim.scenario.schema.sources import Area, Seismicity
from eewsim.scoring.fatality import FatalityCurves
from eewsim.signals.synthetic import Synthesizer
from eewsim.world.assembly import setting
from eewsim.world.assembly.dates import event_dates
from eewsim.world.assembly.earthquakes import earthquakes, read_groups
from eewsim.world.assembly.extent import MARGIN_KM, derived_region
from eewsim.world.assembly.networks import Builder
from eewsim.world.assembly.provenance import FileRecord, Provenance
from eewsim.world.assembly.sweeping import all_designs

FIXED_GROUND_NOTE = (
    "With `ground: fixed`, every earthquake meets one draw of the unknown ground at each place. Intervals leave out "
    "the luck of that draw, so a difference between stations in other places may be that luck. Try another `seed`."
)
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
    reads: list[FileRecord]
    notes: list[str]
    """What was assumed or left out, beside what `reads` tell of each file."""
    warnings: list[Problem]
    """Those found while reading; `execution.checking.warnings_for` adds the rest."""
    event_dates: dict[str, str] = field(default_factory=dict)
    """The day (ISO 8601) of each catalogued earthquake, by its id. Kept only if stations depend on the date."""

    @property
    def fixed_ground_seed(self) -> int | None:
        """The seed of the ground, if the scenario keeps one for all earthquakes."""
        return self.seed if self.scenario.ground == "fixed" else None

    def in_countries(self, lat: ArrayLike, lon: ArrayLike, *, at_sea: bool = False) -> Bools:
        """Which points lie in the scenario's `countries`; all of them if it names none.

        Water within 20 km of a coast counts as the nearest country's, so test for land apart (`coast.on_land`).
        With `at_sea`, so does water within 200 nautical miles.
        """
        offshore_km = territory.SEA_KM if at_sea else territory.COAST_KM
        return territory.in_countries(self.scenario.countries, lat, lon, offshore_km)

    @cached_property
    def fatality_curves(self) -> FatalityCurves:
        """PAGER's curve for each point of `population`.

        An earthquake's deaths at each are `population.people * fatality_curves.rate(mmi)`.
        """
        points, named = self.population.points, self.scenario.countries
        if len(named) == 1:
            return FatalityCurves.of(named * len(points), points.lon)
        return FatalityCurves.of(territory.country_at(points.lat, points.lon, territory.SEA_KM), points.lon)

    @cached_property
    def named(self) -> NamedEvents:
        """The earthquakes that the scenario gives one by one."""
        return NamedEvents(self.scenario)

    def synthesizer(self) -> Synthesizer:
        """What makes its stations' records, and knows the shaking anywhere."""
        return Synthesizer(
            travel_times(self.velocity), self.profile, self.scenario.site_scatter, self.fixed_ground_seed
        )

    def shaking(self, quake: Earthquake, places: Places) -> Shaking:
        """An earthquake's true shaking at any places."""
        return self.synthesizer().shaking(quake, places)


def load_scenario(path: Written, overrides: Overrides = ()) -> LoadedScenario:
    """Read a scenario and check its keys. The functions that take a scenario accept the result in place of a path.

    - `path`: a YAML file, or a dict with the same keys. The paths in a dict start from the current folder.
    - `overrides`: changes to the scenario, as a dict such as `{"algorithm.preset": "epic"}` or as a list of
      `key.path=value` strings. The key paths are those of `--set`.

    In a dict or in overrides, data can stand in place of a file. A DataFrame is read as a CSV file, a GeoDataFrame
    or GeoSeries as GeoJSON, an ObsPy Inventory as StationXML, and an ObsPy Catalog as QuakeML. `"sites": table` is
    short for `"sites": {"file": table}`. A DataFrame's index counts as a column only if it has a name, and messages
    count its header as line 1. Events with no id are called `event-1`, `event-2` and so on. The results keep a copy
    of such data in `inputs/`, so that their `scenario.yaml` can be run again.
    """
    return read_scenario(path, overrides, [check_algorithm], need_files=True)


def build_world(loaded: LoadedScenario) -> World:
    """Read every file that the scenario names. The problems of all of them are raised together."""
    scenario = loaded.scenario
    provenance = Provenance(loaded.path, loaded.tree)
    clip = scenario.region.resolved() if scenario.region else None

    models = {}
    for key in ("velocity", "centre_velocity"):
        with provenance.part(key):
            models[key] = setting.velocity_model(getattr(scenario, key) or scenario.velocity, key, provenance)
    sites = pd.DataFrame(columns=["name", "lat", "lon"])
    people = pd.DataFrame(columns=["lat", "lon", "people"])
    with provenance.part("sites"):
        sites = setting.site_table(scenario, clip, provenance)
    with provenance.part("population"):
        if isinstance(scenario.population, PopulationFile):
            people = setting.population_table(scenario.population, clip, scenario.countries, provenance)
    groups = read_groups(scenario, clip, provenance)

    region = clip or derived_region(loaded, sites, groups, provenance)
    if clip is None:
        provenance.raise_problems()  # what is left of a derived region would only breed false ones
        if region is None and len(people):
            region = Region.around(people["lat"], people["lon"], MARGIN_KM)
        if region:
            _tell_of_derived(region, scenario, provenance)
    quakes = earthquakes(groups, scenario.seed, region, provenance)
    if scenario.population == "built-in" and region:
        people = setting.built_in_table(
            clip or region.padded(_PEOPLE_BEYOND_KM), scenario.countries, provenance
        )
    designs: tuple[Design, ...] = ()
    with provenance.part("sweep"):
        designs = all_designs(loaded, Builder(clip, region, people, provenance), provenance)
    if scenario.precision and scenario.population == "none":
        with provenance.part("precision"):
            cause = "applies to the share of people warned in time, but the scenario has no population"
            raise provenance.refusal(("precision",), cause, "Remove it, or give a `population`.")
    dates = event_dates(groups, designs, len(quakes), provenance)
    provenance.raise_problems()

    source = scenario.population if isinstance(scenario.population, str) else scenario.population.file.name
    site_places = setting.places(sites, "sites", scenario.vs30_m_s, provenance)
    population = setting.places(people, "population", scenario.vs30_m_s, provenance)
    for file in named_files(loaded.tree, ("preset_file",)):
        provenance.checksum(file)
    if scenario.ground == "fixed":
        provenance.note(FIXED_GROUND_NOTE)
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
        checksums=provenance.checksums,
        reads=provenance.reads,
        notes=list(provenance.notes),
        warnings=list(provenance.warnings),
        event_dates=dates,
    )


def _tell_of_derived(region: Region, scenario: Scenario, provenance: Provenance) -> None:
    box = ", ".join(f"{side}: {degrees:.2f}" for side, degrees in vars(region).items())
    provenance.note(f"No region is given, so it is {MARGIN_KM:g} km around everything that has a position.")
    groups = [*scenario.earthquakes, *(g for network in scenario.networks.values() for g in network.stations)]
    if any(isinstance(group, Area | Seismicity | Grid) and not group.region for group in groups):
        cause = (
            "a grid or an area of earthquakes fills a region that moves whenever a station or site is added"
        )
        provenance.warn(("region",), cause, f"Fix it with `region: {{{box}}}`.")
