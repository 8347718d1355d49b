"""Roughly how long a world takes to simulate, in seconds of one core."""

from eewsim.algorithms.association.gathering import Gathering
from eewsim.algorithms.presets.building import build_systems
from eewsim.scenario.design import Design, first_alike
from eewsim.world.world import World

START_S = 5.0
PER_EARTHQUAKE_S = {"waveform": 0.015, "statistical": 0.012, "arrivals": 0.001}
PER_STATION_S = {"waveform": 4e-4, "statistical": 2e-4, "arrivals": 3e-6}
"""For each earthquake, and each station of a design up to `STATIONS_IN_REACH`."""
STATIONS_IN_REACH = 60
PER_FOLLOWED_STATION_S, STATIONS_FOLLOWED = 1e-3, 400
"""The same for a method that gathers every station that shakes, since they report for minutes."""
PER_PLACE_S = 1e-6
"""For each earthquake, design and site or cell of population."""
PER_CHOICE_S, TYPICAL_WIDTH = 0.007, 0.4
"""With `precision`: choosing one earthquake, and the half-width of a share times the root of their number."""


def earthquake_cost_s(world: World) -> float:
    """One earthquake, through every design."""
    places = len(world.sites) + len(world.population)
    return sum(
        PER_PLACE_S * places + (_network_s(design, world.signals) if same_as is None else 0.0)
        for design, same_as in zip(world.designs, first_alike(world.designs), strict=True)
    )


def _network_s(design: Design, signals: str) -> float:
    stations_s = PER_STATION_S[signals] * min(len(design.stations), STATIONS_IN_REACH)
    return PER_EARTHQUAKE_S[signals] + stations_s + PER_FOLLOWED_STATION_S * _followed(design, signals)


def _followed(design: Design, signals: str) -> int:
    systems = build_systems(design.algorithm, signals)
    methods = [method for system in systems for method in (system, *system.partners.values())]
    follows = any(isinstance(method.association, Gathering) for method in methods)
    return min(len(design.stations), STATIONS_FOLLOWED) * follows


def estimated_run_s(world: World) -> float:
    """The whole run. Figures and disturbances are extra."""
    quakes = world.earthquakes
    if world.scenario.precision is None or not quakes.drawn:
        return START_S + len(quakes) * earthquake_cost_s(world)
    drawn = min(max((TYPICAL_WIDTH / world.scenario.precision) ** 2, 160), world.scenario.max_earthquakes)
    return START_S + (drawn + sum(map(len, quakes.listed))) * (earthquake_cost_s(world) + PER_CHOICE_S)
