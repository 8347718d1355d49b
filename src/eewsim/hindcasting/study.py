"""A scenario, one of its networks and a log, ready to be simulated with other settings."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from eewsim.algorithms.presets.building import is_ideal
from eewsim.errors import Problem, refuse
from eewsim.execution.running import Progress, only_networks
from eewsim.formats.read import examples
from eewsim.hindcasting.draws import simulate
from eewsim.hindcasting.log import read_log
from eewsim.hindcasting.outcome import FITTED_FILE
from eewsim.scenario.loading.consistency import lineage
from eewsim.scenario.loading.reading import LoadedScenario
from eewsim.scenario.schema.equipment import Delay
from eewsim.scenario.schema.sources import Catalog
from eewsim.scenario.tree import KeyPath
from eewsim.world.world import World, build_world


class Settings(NamedTuple):
    """What a fit may change."""

    availability: float
    travel_time_error: float
    """The value of the study's `error_key`."""
    processing_s: Delay | None = None
    """None leaves it as the scenario has it."""


class Study:
    """Simulates a log's earthquakes through one network."""

    def __init__(
        self, loaded: LoadedScenario, network: str | None, workers: int | None, progress: Progress | None
    ) -> None:
        self.loaded, self._workers, self._progress = loaded, workers, progress
        whole = _without_people(loaded)
        if not whole.designs:
            raise refuse("has no networks to simulate", "Add the real one under `networks`.", loaded.path)
        chosen = only_networks(whole, [network] if network else ())
        self.design, self.design_count = chosen.designs[0], len(chosen.designs)
        if is_ideal(self.design.algorithm, whole.signals):
            cause = "has the preset `ideal`, which no real system is"
            raise refuse(
                cause, "Choose the real one with --network.", loaded.path, f"networks.{self.design.name}"
            )
        self.world = replace(chosen, designs=(self.design,))
        self.log = read_log(self.world)
        self.error_key = (
            "travel_time_error_scale"
            if loaded.scenario.centre_time_error_s is None
            else "centre_time_error_s"
        )
        self._done = self._total = 0

    @property
    def stated(self) -> Settings:
        scenario = self.loaded.scenario
        shares = [
            scenario.networks[name].availability for name in lineage(self.loaded.tree, self.design.name)
        ]
        return Settings([1.0, *filter(None, shares)][-1], getattr(scenario, self.error_key))

    def changed(self, settings: Settings) -> LoadedScenario:
        """The scenario with those of the settings that differ from its own."""
        network, stated = ("networks", self.design.name), self.stated
        changes: dict[KeyPath, Any] = {}
        if settings.availability != stated.availability:
            changes[*network, "availability"] = settings.availability
        if settings.travel_time_error != stated.travel_time_error:
            changes[self.error_key,] = settings.travel_time_error
        if (delay := settings.processing_s) is not None:
            written = delay if isinstance(delay, float) else delay.model_dump(mode="json")
            members = self.design.algorithm.get("any_of", ())
            if any(isinstance(member, dict) and "processing_s" in member for member in members):
                # A member's own time would go before the network's.
                members = [m | {"processing_s": written} if isinstance(m, dict) else m for m in members]
                changes[*network, "algorithm"] = {
                    **self.design.algorithm,
                    "any_of": members,
                    "processing_s": written,
                }
            else:
                changes[*network, "algorithm", "processing_s"] = written
        return self.loaded.with_values(changes)

    def left_out_of(self, settings: Settings) -> list[Problem]:
        """A warning of the networks that do not extend the real one, and so lack what was fitted to it."""
        real = self.design.name
        others = [
            name for name in self.loaded.scenario.networks if real not in lineage(self.loaded.tree, name)
        ]
        keys = ["processing_s"] * (settings.processing_s is not None)
        keys += ["availability"] * (settings.availability != self.stated.availability)
        if not (others and keys):
            return []
        cause = (
            f"Only {real} and the networks that extend it get the fitted {' and '.join(keys)}, so a "
            f"comparison with {examples(others, len(others))} would be unfair"
        )
        return [Problem(cause, f"In {FITTED_FILE}, copy the fitted values to every network.")]

    def expect(self, simulations: int) -> None:
        """Add to the total that progress is told of."""
        self._total += simulations

    def draws(self, event_ids: Iterable[str], count: int, settings: Settings | None = None) -> pd.DataFrame:
        """Simulate some earthquakes `count` times, as the scenario stands or with other settings."""
        world = self.world
        if settings is not None:
            world = only_networks(_without_people(self.changed(settings)), [self.design.name])
        return simulate(world, self.log, event_ids, count, self._workers, self.advance)

    def advance(self, simulations: int) -> None:
        """Count simulations as done."""
        self._done += simulations
        if self._progress:
            self._progress(self._done, self._total)


def _without_people(loaded: LoadedScenario) -> World:
    """Nobody is warned in a hindcast, and a population can take long to read.

    Nor is any figure given per year, so the span of the log is of no concern.
    """
    groups = tuple(
        group.model_copy(update={"years": group.years or 1.0}) if isinstance(group, Catalog) else group
        for group in loaded.scenario.earthquakes
    )
    changes = {"population": "none", "precision": None, "earthquakes": groups}
    return build_world(replace(loaded, scenario=loaded.scenario.model_copy(update=changes)))
