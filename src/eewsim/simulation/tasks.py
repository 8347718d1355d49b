"""The units of work: each is independent of the others, and returns small tables."""

import gc
import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, NotRequired, TypedDict

from eewsim.earth.sources.earthquake import Earthquake
from eewsim.scoring.measurements import measure_stations
from eewsim.simulation.measurement_rows import measurement_rows
from eewsim.simulation.rows import Areas, Scores, columns_for, main_system, score_alerts, stations_used
from eewsim.simulation.run_time import earthquake_cost_s
from eewsim.simulation.simulator import Episode, Simulator
from eewsim.simulation.tables import Row, csv_text
from eewsim.world.world import World

TASKS_WANTED, MOST_PER_TASK = 64, 100
"""Enough tasks to share out evenly, each short enough to lose. They never depend on the number of workers."""
SHORTEST_TASK_S = 0.04
"""Each task costs a message and a file, so cheap earthquakes go together."""
MOST_UNCOLLECTED = 3000
"""New objects after which garbage is collected, between earthquakes. An episode with waveforms leaves more."""
EARTHQUAKES_FILE = "earthquakes.jsonl"
as_json = json.JSONEncoder(separators=(",", ":")).encode


class Task(NamedTuple):
    """A run of earthquakes, through every design."""

    first: int
    size: int

    @property
    def name(self) -> str:
        return f"earthquakes-{self.first:09d}"

    def perform(self, simulator: Simulator) -> "Chunk":
        """Simulate and score the task's earthquakes."""
        quakes = [simulator.world.earthquakes[index] for index in range(self.first, self.first + self.size)]
        return simulated(simulator, quakes)


class Chunk(TypedDict):
    """A task's result, as plain JSON."""

    texts: dict[str, str]
    """By table: its rows as CSV. Under EARTHQUAKES_FILE: each earthquake as a line of JSON."""
    sums: dict[str, list[list[float]]]
    tallies: NotRequired[list[dict[str, Any]]]
    """Of false alarms."""


def tasks_of(world: World) -> Iterator[Task]:
    """Cut a world's earthquakes into tasks, whatever the number of workers. With `precision`, only the listed ones."""
    spans = [range(len(world.earthquakes))] if world.scenario.precision is None else world.earthquakes.listed
    count = sum(map(len, spans))
    size = min(max(count // TASKS_WANTED, int(SHORTEST_TASK_S / earthquake_cost_s(world)), 1), MOST_PER_TASK)
    for span in spans:
        for first in span[::size]:
            yield Task(first, min(size, span.stop - first))


def simulated(simulator: Simulator, quakes: list[Earthquake], batch: int | None = None) -> Chunk:
    """Some earthquakes through every design, as a chunk."""
    with _collector_paused():
        scores = Scores()
        for quake in quakes:
            score_earthquake(scores, simulator, quake)
            if gc.get_count()[0] > MOST_UNCOLLECTED:
                gc.collect(0)
        scores.rows["events"] = [{**row, "batch": batch} for row in scores.rows["events"]]
        return chunk_of(scores, columns_for(d.network for d in simulator.deployments), quakes)


def score_earthquake(scores: Scores, simulator: Simulator, quake: Earthquake) -> None:
    """Simulate one earthquake in every design, and add its rows and sums."""
    world, times = simulator.world, simulator.times
    at_sites, at_people = simulator.shaking(quake, world.sites), simulator.shaking(quake, world.population)
    kept: dict[int | None, tuple[Areas, dict[str, list[Row]]]] = {}
    for position, episode in enumerate(simulator.episodes(quake)):
        network, log = episode.deployment.network, episode.log
        areas, rows = kept.get(episode.same_as) or (None, _measured(simulator, quake, episode))
        areas = score_alerts(
            scores, world, times, quake, network, log.alerts, at_sites, at_people, log, areas
        )
        scores.add_rows(network, rows)
        if position in simulator.same_as:
            kept[position] = areas, rows


def _measured(simulator: Simulator, quake: Earthquake, episode: Episode) -> dict[str, list[Row]]:
    network, log = episode.deployment.network, episode.log
    which = stations_used(log).union(episode.nearby.tolist())
    stations, points = network.design.stations, network.network_model.points
    found = measure_stations(
        quake, stations, points, episode.feeds, which, main_system(network), simulator.times
    )
    return measurement_rows(quake, network, found, log)


@contextmanager
def _collector_paused() -> Iterator[None]:
    """An episode's many objects all die at its end. Searching them for garbage before that takes 6% of the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def chunk_of(scores: Scores, columns: dict[str, tuple[str, ...]], quakes: list[Earthquake]) -> Chunk:
    """Pack the rows and sums of some earthquakes as a chunk."""
    texts = {table: csv_text(columns[table], rows) for table, rows in scores.rows.items()}
    texts[EARTHQUAKES_FILE] = "".join(as_json(quake.to_dict()) + "\n" for quake in quakes)
    return {"texts": texts, "sums": {name: values.tolist() for name, values in scores.sums.items()}}
