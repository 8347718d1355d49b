"""`optimize` from start to finish: gather the options, search, test on unseen earthquakes, and confirm."""

import math
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from eewsim import limits
from eewsim.earth.earthquake import Earthquake
from eewsim.errors import Problem, did_you_mean, refuse
from eewsim.scenario.loading import LoadedScenario
from eewsim.scenario.networks import Grid
from eewsim.scenario.optimization import Optimization
from eewsim.scenario.setting import Box
from eewsim.scenario.sources import Area
from eewsim.scoring.bootstrap import Estimate, Sample
from eewsim.study.assembly.ledger import Ledger
from eewsim.study.placement import confirming
from eewsim.study.placement.benefits import LATEST_S, Benefits, Goal
from eewsim.study.placement.board import Board
from eewsim.study.placement.drawing import Redrawing
from eewsim.study.placement.options import Options, link_upgrades, nearest_km, new_stations
from eewsim.study.placement.outcome import MEASURES, METRIC_OF, Placement, gain_row
from eewsim.study.placement.search import Search, at_random, filling_gaps
from eewsim.study.running import Progress, only_networks
from eewsim.study.snapshot import self_contained
from eewsim.study.world import World, build_world, load_scenario

DEFAULT_WARNING_S = 5.0
RANDOM_PLACEMENTS = 100
MOST_ADDED = 1000
CROWDED_KM = 3.0
_SIMULATED_WORK = 20
"""For the progress bar: a simulated earthquake takes about as long as this many tabulated ones."""


class Placer:
    """One network and what may be done to it. `flags` are keys of `optimize` that go before the scenario's."""

    def __init__(
        self, loaded: LoadedScenario, network: str | None, add: int | None, flags: Mapping[str, Any]
    ) -> None:
        self.loaded, self.add, self.ledger = loaded, add, Ledger(loaded.path, loaded.tree)
        self._changes: dict[str, Any] = {f"optimize.{name}": value for name, value in flags.items()}
        loaded.resolved_yaml(self._changes)  # refuses a bad flag just as it would the key
        self.settings = Optimization.model_validate(dict(loaded.scenario.optimize) | dict(flags))
        self.limit = self._limit(flags)
        self.world = self._world(network)
        self.design = self.world.designs[0]
        self.options = self._options()
        names = (
            "optimized",
            *(f"optimized-{number}" for number in range(2, len(loaded.scenario.networks) + 2)),
        )
        self.name = next(name for name in names if name not in loaded.scenario.networks)

    def place(self, folder: Path, workers: int | None = None, progress: Progress | None = None) -> Placement:
        """Find the placement, and write its scenario and tables into a folder."""
        settings, redrawing, done = self.settings, Redrawing.of(self.world), 0
        seen, fresh = (redrawing.draw(use, settings.search_earthquakes) for use in ("search", "unseen"))
        if not seen:
            raise self.ledger.refusal(("earthquakes",), "no earthquake has any weight", "Give rates above 0.")
        total = len(seen) + len(fresh) + _SIMULATED_WORK * min(settings.confirm_earthquakes, len(fresh))

        def tick(work: int = 1) -> None:
            nonlocal done
            done += work
            if progress:
                progress(min(done, total), total)

        board = self._board_with_something_to_gain(seen, tick)
        goal, signals = board.benefits.goal, self.world.signals
        chosen = self._chosen(board)
        unseen = Board(self.design, signals, self.options, Benefits(self.world, fresh, goal, tick))
        steps, gains = self._steps(chosen, board, unseen), list(self._quick_gains(chosen, board, unseen))
        world = self._written(chosen, steps["code"].tolist(), folder / "scenario.yaml")
        trials = pd.DataFrame()
        if chosen and settings.confirm_earthquakes:
            trials = confirming.simulate(
                world,
                unseen,
                chosen,
                settings.confirm_earthquakes,
                workers,
                lambda n: tick(_SIMULATED_WORK * n),
            )
            found = confirming.estimates(trials, board.rule.min_magnitude, world.seed)
            found = {
                metric: found[metric] for metric in (METRIC_OF[goal.objective], *found)
            }  # the objective comes first
            gains += [
                gain_row("simulation", m, *pair) for m, pair in found.items() if not math.isnan(pair[0].value)
            ]
        tick(total)
        self._tell(redrawing, board, unseen)
        self._warn_of_crowding(chosen)
        self._warn_of_old_links(chosen)
        self.ledger.checksums |= world.checksums
        table = pd.DataFrame([{"network": self.name, **row} for row in gains])
        placement = Placement(
            replace(world, checksums=self.ledger.checksums, path=self.world.path),
            goal,
            steps,
            table.astype({"earthquakes_needed": "Int64"}),
            trials,
            self.add is None,
            list(self.ledger.notes),
            [*self.world.warnings, *self.ledger.warnings],
        )
        placement.write(folder)
        return placement

    def _limit(self, flags: Mapping[str, Any]) -> float:
        if self.add is None:
            if self.settings.budget is None:
                raise refuse(
                    "nothing says how much to add", "Give --add K, or --budget AMOUNT.", self.loaded.path
                )
            return self.settings.budget
        if "budget" in flags:
            raise refuse("--add and --budget both set the limit", "Give one of them.")
        if isinstance(self.add, bool) or not 1 <= self.add <= MOST_ADDED or self.add % 1:
            remedy = "For more, add a `grid` of stations and sweep its spacing."
            raise refuse(f"must be a whole number from 1 to {MOST_ADDED:,}", remedy, place="--add")
        return float(self.add)

    def _world(self, network: str | None) -> World:
        """The world of one network, with no sweep, and in a region that the new stations cannot move."""
        loaded, scenario = self.loaded, self.loaded.scenario
        for section in ("networks", "earthquakes"):
            if not getattr(scenario, section):
                raise refuse(f"has no {section}", f"Add some under `{section}`.", loaded.path)
        name = next(iter(scenario.networks)) if network is None else network
        if name not in scenario.networks:
            remedy = did_you_mean(name, scenario.networks)
            raise refuse(f"has no network called {name!r}", remedy, loaded.path, "--network")
        if network is None and len(scenario.networks) > 1:
            self.ledger.note(f"The first network, {name}, is improved; --network chooses another.")
        if scenario.sweep:
            self._changes["sweep"] = {}
            self.ledger.note("The sweep is left out: keys have the values written in their own places.")
        scenario = scenario.model_copy(update={"sweep": {}})
        world = build_world(replace(loaded, scenario=scenario, variants=()))
        groups = [*scenario.earthquakes, *(g for each in scenario.networks.values() for g in each.stations)]
        if scenario.region is None and any(isinstance(g, Area | Grid) and not g.region for g in groups):
            self._changes["region"] = box = vars(world.region)
            self.ledger.note("The written scenario states the region, so that new stations do not move it.")
            scenario = scenario.model_copy(update={"region": Box(**box)})
            world = build_world(replace(loaded, scenario=scenario, variants=()))
        return only_networks(world, [name])

    def _options(self) -> Options:
        world, design, ledger, by_cost = self.world, self.design, self.ledger, self.add is None
        items = new_stations(world, design, self.settings, ledger)
        if by_cost:
            upgrades = link_upgrades(world, design, self.settings, ledger)
            if items and not items[0].cost:
                cause = "a new station costs nothing, so a budget would not limit their number"
                raise refuse(cause, "Give its sensor or its link a `cost`, or use --add.", world.path)
            if items:
                ledger.note(
                    f"A new station costs {items[0].cost:,.10g} over {world.scenario.costs.years:g} years."
                )
            items += upgrades
        ledger.raise_problems()
        if not items:
            remedy = "Check the candidates, the excluded areas and min_spacing_km."
            raise refuse("no candidate is left", remedy, world.path, "optimize")
        options = Options(items, self.settings.min_spacing_km, by_cost)
        if options.costs.min() > self.limit:
            raise refuse(
                f"buys nothing: the cheapest option costs {options.costs.min():,.10g}", place="the budget"
            )
        if by_cost and self.limit > MOST_ADDED * items[0].cost and options.new.sum() > MOST_ADDED:
            raise refuse(
                f"buys more than the limit of {MOST_ADDED:,} stations", "Lower it.", place="the budget"
            )
        if not by_cost and self.limit > min(len(items), limits.STATIONS_PER_NETWORK - len(design.stations)):
            remedy = "Add fewer, or give more candidates."
            raise refuse(
                f"asks for {self.add:,} stations, with {len(items):,} candidates", remedy, place="--add"
            )
        return options

    def _board_with_something_to_gain(self, quakes: list[Earthquake], tick: Callable[[], None]) -> Board:
        world, stated = self.world, self.settings.objective
        user, warning_s = next(iter(world.users.values())), self.settings.warning_s
        needs_s = (user.needs_s or DEFAULT_WARNING_S) if warning_s is None else warning_s
        goal = Goal(stated or "people", user.model_copy(update={"needs_s": needs_s}))

        def board_for(goal: Goal) -> Board:
            return Board(self.design, world.signals, self.options, Benefits(world, quakes, goal, tick))

        if stated == "sites" and not len(world.sites):
            raise refuse("has no sites to warn", "Add `sites`, or choose another --objective.", world.path)
        board = board_for(goal)
        if not board.benefits.meant(board.rule.min_magnitude).any():
            cause = (
                f"every earthquake is below min_magnitude {board.rule.min_magnitude:g}, so none is alerted"
            )
            raise refuse(cause, "Add larger earthquakes, or lower algorithm.min_magnitude.", world.path)
        if goal.objective == "sites" and not board.counted.any():
            self.ledger.note("No site is shaken past the user's threshold, so every earthquake counts.")
            return board_for(replace(goal, every_earthquake=True))
        if goal.objective == "people" and not board.table.any():
            cause = (
                f"nobody who is shaken past the threshold could be warned {needs_s:g} s ahead by any network"
            )
            cause = cause if len(world.population) else "there are no people to warn"
            if stated:
                remedy = "Check `population`, lower --warning-s, or use --objective alert-time."
                raise refuse(cause, remedy, world.path)
            self.ledger.note(f"{cause.capitalize()}, so the objective is the mean alert time.")
            return board_for(replace(goal, objective="alert-time"))
        return board

    def _chosen(self, board: Board) -> list[int]:
        search = Search(board, self.limit, self.world.seed)
        chosen = useful = search.in_order(search.best())
        if self.add is None:
            if not chosen:
                self.ledger.warnings[Problem("nothing that the budget can buy makes any alert sooner")] = None
            return chosen
        chosen = filling_gaps(self.options, nearest_km(self.design, self.options.points), self.limit, useful)
        if len(useful) < len(chosen):
            cause = f"only {len(useful)} of the new stations make any alert sooner; the others fill the largest gaps"
            self.ledger.warnings[Problem(cause, "Add earthquakes in more places, or fewer stations.")] = None
        if len(chosen) < self.add:
            cause = f"only {len(chosen)} of the {self.add} stations were found room at min_spacing_km"
            self.ledger.warnings[Problem(cause, "Lower it, or give more candidates.")] = None
        return chosen

    def _steps(self, chosen: list[int], board: Board, unseen: Board) -> pd.DataFrame:
        taken = {station.code for station in self.design.stations}
        codes = (code for number in count(1) if (code := f"NEW{number:02d}") not in taken)
        searched, tested = (
            [b.value(chosen[:size]) for size in range(len(chosen) + 1)] for b in (board, unseen)
        )
        items = [self.options.items[index] for index in chosen]
        return pd.DataFrame(
            {
                "network": self.name,
                "kind": ["station" if item.replaces is None else "upgrade" for item in items],
                "order": np.arange(1, len(items) + 1),
                "code": [item.station.code or next(codes) for item in items],
                **{name: [getattr(item.station, name) for item in items] for name in ("lat", "lon")},
                "gain": np.diff(tested).round(12),
                "cumulative_gain": np.subtract(tested[1:], tested[0]).round(12),
                "cumulative_search_gain": np.subtract(searched[1:], searched[0]).round(12),
                "unit": MEASURES[METRIC_OF[board.benefits.goal.objective]].unit,
                "cost": [item.cost for item in items],
                "sensor": [item.station.sensor_name for item in items],
                "telemetry": [item.station.link_name for item in items],
                "name": [item.name for item in items],
            }
        )

    def _quick_gains(self, chosen: list[int], board: Board, unseen: Board) -> Iterator[dict[str, Any]]:
        """The best random placement is judged on the unseen earthquakes themselves, which favours it."""
        options, seed, metric = self.options, self.world.seed, METRIC_OF[board.benefits.goal.objective]
        randoms = (at_random(options, self.limit, seed, number) for number in range(RANDOM_PLACEMENTS))
        gaps = filling_gaps(options, nearest_km(self.design, options.points), self.limit)
        tested = {"unseen": chosen, "random": max(randoms, key=unseen.value), "gaps": gaps}
        for each, placements in ((board, {"search": chosen}), (unseen, tested)):
            sample = Sample(each.benefits.weights, seed, "gains")
            figures: list[Estimate] = [
                sample.ratio(MEASURES[metric].sign * each.earned(placement), each.counted)
                for placement in ([], *placements.values())
            ]
            for method, figure in zip(placements, figures[1:], strict=True):
                yield gain_row(method, metric, figures[0], figure)

    def _written(self, chosen: list[int], codes: list[str], path: Path) -> World:
        """Write the scenario and read it back, so that what is confirmed is what the user gets."""
        items = [self.options.items[index] for index in chosen]
        stations = [
            {
                "code": code,
                **({"lat": o.station.lat, "lon": o.station.lon} if o.replaces is None else {}),
                **o.keys,
            }
            for code, o in zip(codes, items, strict=True)
        ]
        network = {
            "extends": self.design.name,
            "stations": [{"kind": "list", "stations": stations}] * bool(chosen),
        }
        changes = {"name": f"{self.world.name[:180]}-optimized", f"networks.{self.name}": network}
        path.write_text(self.loaded.resolved_yaml(self._changes | changes), encoding="utf-8")
        return self_contained(only_networks(build_world(load_scenario(path)), [self.design.name, self.name]))

    def _warn_of_crowding(self, chosen: list[int]) -> None:
        """P arrivals count stations that stand together as so many; a locator gets little more than one from them."""
        new = self.options.points[[index for index in chosen if self.options.new[index]]]
        crowded = sum(
            (new.distance_km(lat, lon) < CROWDED_KM).sum() > 1
            for lat, lon in zip(new.lat, new.lon, strict=True)
        )
        if crowded and not self.settings.min_spacing_km:
            cause = (
                f"{crowded} new stations are within {CROWDED_KM:g} km of one another, "
                "where they locate poorly and may share a disturbance"
            )
            self.ledger.warn(("optimize",), cause, "Spread them with --min-spacing-km.")

    def _warn_of_old_links(self, chosen: list[int]) -> None:
        """New stations are offered on one link, which may be the very one that the budget replaces elsewhere."""
        items = [self.options.items[index] for index in chosen]
        new = {item.station.link_name for item in items if item.replaces is None}
        for item in items if self.settings.telemetry is None else ():
            if item.replaces is not None and (old := self.design.stations[item.replaces].link_name) in new:
                cause = f"new stations get the link {old}, from which other stations are upgraded"
                remedy = f"The money may go further with --set optimize.telemetry={item.station.link_name}."
                self.ledger.warn(("optimize",), cause, remedy)
                return

    def _tell(self, redrawing: Redrawing, board: Board, unseen: Board) -> None:
        note, seen = self.ledger.note, len(board.weights)
        note(
            f"The search saw {seen:,} earthquakes; the {len(unseen.weights):,} unseen ones have another seed."
        )
        if redrawing.has_fixed:
            note(
                "Events and catalogues keep their hypocentres and magnitudes: only their ruptures' unstated details, "
                "shaking, waveforms and delays are fresh. The gain holds for those places, not for others."
            )
        meant = unseen.benefits.meant(unseen.rule.min_magnitude)
        if board.benefits.goal.objective == "alert-time" and np.isinf(unseen.alert_s([])[meant]).any():
            note(f"By P arrivals, an earthquake with no alert counts as alerted after about {LATEST_S:g} s.")
        if self.world.signals != "waveform":
            note(f"The full simulation has the scenario's `signals: {self.world.signals}`, not waveforms.")
