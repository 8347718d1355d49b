"""What `optimize` was asked for: its flags and keys, checked, and the options that they allow."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from eewsim import limits
from eewsim.algorithms.presets.building import is_ideal
from eewsim.analysis.placement.options import Option, Options, link_upgrades, new_stations
from eewsim.analysis.placement.search import filling_gaps
from eewsim.errors import did_you_mean, refuse
from eewsim.execution.running import only_networks
from eewsim.scenario.design import Design
from eewsim.scenario.loading.reading import LoadedScenario
from eewsim.scenario.schema.networks import Grid
from eewsim.scenario.schema.optimization import Optimization
from eewsim.scenario.schema.setting import Box
from eewsim.scenario.schema.sources import Area, Seismicity
from eewsim.world.assembly.equipping import merged_delivery
from eewsim.world.assembly.provenance import Provenance
from eewsim.world.world import World, build_world

MOST_ADDED = 1000
PILOT_EARTHQUAKES = 2
"""By default, for each that is confirmed."""
SPACING_FROM_NOTHING_KM = 20.0
"""Left free, the search builds knots of just enough stations to alert. They locate worse, and warn no more people."""


@dataclass(frozen=True)
class Request:
    """One network, and what may be done to it."""

    loaded: LoadedScenario
    world: World
    """With that network alone, which may have no stations."""
    model: Design
    """The scenario's network that gives the method, the delivery and the typical equipment."""
    settings: Optimization
    add: int | None
    """Stations to add. None spends the budget instead."""
    limit: float
    """`add`, or the budget."""
    changes: dict[str, Any]
    """The keys in which the written scenario differs from the user's."""
    provenance: Provenance

    @property
    def design(self) -> Design:
        return self.world.designs[0]

    @property
    def name(self) -> str:
        """The name of the improved network, which no other in the scenario has."""
        return _free_name("optimized", self.loaded)

    @property
    def pilot_earthquakes(self) -> int:
        """With `signals: arrivals` every estimate is true, as the quick model takes it to be."""
        if (stated := self.settings.pilot_earthquakes) is not None:
            return stated
        return (
            0 if self.world.signals == "arrivals" else PILOT_EARTHQUAKES * self.settings.confirm_earthquakes
        )

    def codes(self, items: Sequence[Option]) -> list[str]:
        """The code of each option's station. A new one gets a number that no present station has."""
        taken = {station.code for station in self.design.stations}
        free = (code for number in count(1) if (code := f"NEW{number:02d}") not in taken)
        return [item.station.code or next(free) for item in items]


def _free_name(stem: str, loaded: LoadedScenario) -> str:
    names = (f"{stem}-{number}" if number > 1 else stem for number in count(1))
    return next(name for name in names if name not in loaded.scenario.networks)


def read_request(
    loaded: LoadedScenario, network: str | None, add: int | None, flags: Mapping[str, Any]
) -> Request:
    """Check what was asked for. `flags` are keys of `optimize` that go before the scenario's."""
    provenance = Provenance(loaded.path, loaded.tree)
    changes: dict[str, Any] = {f"optimize.{name}": value for name, value in flags.items()}
    loaded.resolved_yaml(changes)  # refuses a bad flag just as it would the key
    settings = Optimization.model_validate(dict(loaded.scenario.optimize) | dict(flags))
    limit = _limit(loaded, settings, add, flags)
    world = _world_of_one_network(loaded, network, changes, provenance)
    model = world.designs[0] if world.designs else _without_stations(loaded, provenance)
    if is_ideal(model.algorithm, world.signals):
        cause = "has the preset `ideal`, which uses no station"
        raise provenance.refusal(("networks", model.name), cause, "Choose another with --network.")
    design = model
    if settings.from_nothing and model.stations:
        design = replace(model, name=_free_name("none", loaded), stations=())
        provenance.note(
            f"The network is built from nothing, with the method and equipment of {model.name}. "
            f"To add to its {len(model.stations):,} stations instead, give --from-present."
        )
    elif network is None and len(loaded.scenario.networks) > 1:
        provenance.note(f"The first network, {model.name}, is improved; --network chooses another.")
    return Request(
        loaded, replace(world, designs=(design,)), model, settings, add, limit, changes, provenance
    )


def options_within_limit(request: Request) -> Options:
    """The new stations and faster links on offer. Refuses a limit that buys none of them, or too many."""
    world, design, provenance, by_cost = (
        request.world,
        request.design,
        request.provenance,
        request.add is None,
    )
    items = new_stations(world, request.model, request.settings, provenance)
    if by_cost:
        upgrades = link_upgrades(world, design, request.settings, provenance)
        for at_sea, cost in {item.at_sea: item.cost for item in items}.items():
            station = f"new station{' at sea' * at_sea}"
            if not cost:
                cause = f"a {station} costs nothing, so a budget would not limit their number"
                raise refuse(cause, "Give its sensor or its link a `cost`, or use --add.", world.path)
            provenance.note(f"A {station} costs {cost:,.10g} over {world.scenario.costs.years:g} years.")
        items += upgrades
    provenance.raise_problems()
    if not items:
        remedy = "Check the candidates, the excluded areas and min_spacing_km."
        raise refuse("no candidate is left", remedy, world.path, "optimize")
    options = Options(items, request.settings.min_spacing_km or 0.0, by_cost)
    if options.costs.min() > request.limit:
        raise refuse(
            f"buys nothing: the cheapest option costs {options.costs.min():,.10g}", place="the budget"
        )
    if by_cost and np.sort(options.costs[options.new]).cumsum().searchsorted(request.limit) > MOST_ADDED:
        raise refuse(f"buys more than the limit of {MOST_ADDED:,} stations", "Lower it.", place="the budget")
    if not by_cost and request.limit > min(len(items), limits.STATIONS_PER_NETWORK - len(design.stations)):
        remedy = "Add fewer, or give more candidates."
        raise refuse(
            f"asks for {request.add:,} stations, with {len(items):,} candidates", remedy, place="--add"
        )
    if request.settings.min_spacing_km is None and not design.stations:
        options = Options(items, _spacing_from_nothing_km(options, request.limit), by_cost)
        provenance.note(
            f"New stations are at least {options.min_spacing_km:g} km apart; --min-spacing-km changes that."
        )
    return options


def _spacing_from_nothing_km(options: Options, limit: float) -> float:
    """At most half the least distance in an even spread of the stations, which leaves room for all of them."""
    even = options.points[filling_gaps(options, np.full(len(options), np.inf), limit)]
    xyz_km = even.earth_centred_km.T
    least_km = KDTree(xyz_km).query(xyz_km, [2])[0].min()
    return math.floor(10 * min(SPACING_FROM_NOTHING_KM, least_km / 2)) / 10


def _limit(
    loaded: LoadedScenario, settings: Optimization, add: int | None, flags: Mapping[str, Any]
) -> float:
    """The number of stations to add, or else the budget."""
    if add is None:
        if settings.budget is None:
            raise refuse("nothing says how much to add", "Give --add K, or --budget AMOUNT.", loaded.path)
        return settings.budget
    if "budget" in flags:
        raise refuse("--add and --budget both set the limit", "Give one of them.")
    if isinstance(add, bool) or not 1 <= add <= MOST_ADDED or add % 1:
        remedy = "For more, add a `grid` of stations and sweep its spacing."
        raise refuse(f"must be a whole number from 1 to {MOST_ADDED:,}", remedy, place="--add")
    return float(add)


def _world_of_one_network(
    loaded: LoadedScenario, network: str | None, changes: dict[str, Any], provenance: Provenance
) -> World:
    """The world of one network or none, with no sweep, in a region that new stations cannot move. Adds to `changes`."""
    scenario = loaded.scenario
    if not scenario.earthquakes:
        raise refuse("has no earthquakes", "Add some under `earthquakes`.", loaded.path)
    if network is not None and network not in scenario.networks:
        remedy = did_you_mean(network, scenario.networks)
        raise refuse(f"has no network called {network!r}", remedy, loaded.path, "--network")
    if scenario.sweep:
        changes["sweep"] = {}
        provenance.note("The sweep is left out: keys have the values written in their own places.")
    scenario = scenario.model_copy(update={"sweep": {}})
    world = build_world(replace(loaded, scenario=scenario, variants=()))
    groups = [*scenario.earthquakes, *(g for each in scenario.networks.values() for g in each.stations)]
    if scenario.region is None and any(
        isinstance(g, Area | Seismicity | Grid) and not g.region for g in groups
    ):
        changes["region"] = box = vars(world.region)
        provenance.note("The written scenario states the region, so that new stations do not move it.")
        scenario = scenario.model_copy(update={"region": Box(**box)})
        world = build_world(replace(loaded, scenario=scenario, variants=()))
    return only_networks(world, list(scenario.networks)[:1] if network is None else [network])


def _without_stations(loaded: LoadedScenario, provenance: Provenance) -> Design:
    """What a scenario with no networks has: its method and its delivery."""
    scenario = loaded.scenario
    provenance.note("The scenario has no networks, so one is built from nothing.")
    delivery = merged_delivery([(("delivery",), scenario.delivery)], provenance)
    return Design(_free_name("none", loaded), (), scenario.algorithm.written(), delivery)
