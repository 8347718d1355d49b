"""Earthquakes drawn where they matter, in batches that are independent of each other.

Drawing an earthquake and counting whom it shakes costs far less than taking it through a network. So each batch
draws many candidates, and simulates a few, chosen in proportion to the people whom they shake in a year. Weighted by
one over that chance, each batch stands by itself for all the drawn groups. The choice never looks at a design.
"""

import json
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from eewsim.arrays import Floats
from eewsim.earth.sources.earthquake import Earthquake
from eewsim.randomness import generator
from eewsim.scoring.alert_area import scale_and_level
from eewsim.scoring.intervals import in_proportion
from eewsim.scoring.people import sampled
from eewsim.simulation.rows import COLUMNS
from eewsim.simulation.simulator import Simulator
from eewsim.simulation.tables import with_scaled
from eewsim.simulation.tasks import EARTHQUAKES_FILE, Chunk, as_json, simulated
from eewsim.world.world import World

SIZE, CANDIDATES, FEWEST_OF_A_GROUP = 8, 160, 8
BY_RATE_ALONE = 0.15
"""The share of the chances that goes by rate alone. Harmless earthquakes count in alert times and needless alerts."""
MOST_PLACES = 1000
"""Candidates are judged on a sample of the population."""


class Batch(NamedTuple):
    """One batch of earthquakes through every design. They are numbered from 1."""

    number: int
    size: int = SIZE

    @property
    def name(self) -> str:
        return f"batch-{self.number:09d}"

    def perform(self, simulator: Simulator) -> Chunk:
        """Draw, simulate and score the batch."""
        return simulated(simulator, drawn(simulator.world, self.number), self.number)


def drawn(world: World, batch: int) -> list[Earthquake]:
    """A batch's earthquakes, each with the rate that it stands for in that batch."""
    candidates = _candidates(world, batch)
    rates = np.array([quake.annual_rate for quake in candidates])
    shaken, distance_km = _exposure(world, candidates)
    sizes = BY_RATE_ALONE * rates / rates.sum()
    if shaken.any():
        sizes += (1 - BY_RATE_ALONE) * rates * shaken / (rates @ shaken)
    # Warning grows with distance, so a batch that is spread over it has its share of the hard cases and the easy.
    order = distance_km.argsort(kind="stable")
    kept, chances = in_proportion(sizes[order], SIZE, generator(world.seed, "batch", batch).random())
    return [
        replace(candidates[index], annual_rate=rates.item(index) / chance)
        for index, chance in sorted(zip(order[kept].tolist(), chances.tolist(), strict=True))
    ]


def among(chunk: Chunk, batches: int) -> Chunk:
    """A batch's chunk with the weights that it has as one of several."""
    events = with_scaled(chunk["texts"]["events"], COLUMNS["events"], "annual_rate", 1 / batches)
    quakes = map(json.loads, chunk["texts"][EARTHQUAKES_FILE].splitlines())
    lines = "".join(
        as_json(quake | {"annual_rate": quake["annual_rate"] / batches}) + "\n" for quake in quakes
    )
    return {
        "texts": chunk["texts"] | {"events": events, EARTHQUAKES_FILE: lines},
        "sums": {name: (np.array(values) / batches).tolist() for name, values in chunk["sums"].items()},
    }


def _candidates(world: World, batch: int) -> list[Earthquake]:
    """Each drawn group has a share of them that follows its `count`."""
    groups = world.earthquakes.drawn
    total, found = sum(map(len, groups)), []
    for group in groups:
        count = max(round(CANDIDATES * len(group) / total), FEWEST_OF_A_GROUP)
        found += [group.draw(f"{group.name}-{batch}-{n + 1:03d}", n, count) for n in range(count)]
    return found


def _exposure(world: World, quakes: list[Earthquake]) -> tuple[Floats, Floats]:
    """The people whom each earthquake shakes past the first user's threshold, and their typical distance from it."""
    scale, level = scale_and_level(next(iter(world.users.values())).threshold)
    places, synthesizer = sampled(world.population, MOST_PLACES), world.synthesizer()
    shaken, distance_km = np.zeros(len(quakes)), np.zeros(len(quakes))
    for index, quake in enumerate(quakes):
        shaking = synthesizer.shaking(quake, places)
        people = places.people * (getattr(shaking, scale) >= level)
        if people.any():
            shaken[index], ln_km = people.sum(), np.log1p(np.hypot(shaking.epicentral_km, quake.depth_km))
            distance_km[index] = np.expm1(np.average(ln_km, weights=people))
    return shaken, distance_km
