"""What several parts of the report need to know of a run, worked out once."""

from functools import cached_property
from typing import Any

import pandas as pd

from eewsim.algorithms.presets.building import build_systems
from eewsim.algorithms.system import System
from eewsim.analysis.comparison import comparison_of
from eewsim.analysis.comparison.pairs import MOST_LEADING
from eewsim.analysis.comparison.results import real_networks
from eewsim.analysis.layers.choice import few_of
from eewsim.analysis.layers.mapped_run import MappedRun
from eewsim.analysis.unwarned import causes_of_unwarned
from eewsim.results.stored import Run

MOST_TOLD = 3


class Facts:
    """Figures of people are for the first user, as in `summary.json`."""

    def __init__(self, run: Run) -> None:
        self.run, self.world, self.mapped_run = run, run.world, MappedRun(run)
        self.figures: dict[str, dict[str, Any]] = run.summary["networks"]
        self.user = self.world.users[self.mapped_run.user]
        self.events = self.mapped_run.events(run.networks[0])
        """The earthquakes, which every network shares."""
        self.real = real_networks(run)
        """The designs that could be built."""
        self.comparison = comparison_of(run) if len(self.real) > 1 and len(self.events) else None
        self.mapped = few_of(self.world.designs)

    @cached_property
    def tabled(self) -> list[str]:
        """The designs set side by side: all of a few, or else the baseline and the best of the others."""
        if len(self.real) <= MOST_TOLD or self.comparison is None:
            return (self.real or self.run.networks)[:MOST_TOLD]
        return list(dict.fromkeys([self.comparison.baseline, *self.comparison.ranking["network"]]))[:2]

    @cached_property
    def told(self) -> list[str]:
        """The designs that the sentences speak of: all of a few, or else the one that ranks first."""
        if len(self.real) <= MOST_TOLD or self.comparison is None:
            return self.tabled
        return [self.comparison.ranking["network"].iloc[0]]

    @cached_property
    def ranks(self) -> dict[str, dict[Any, Any]]:
        """Each network's row of the ranking; none for a single design."""
        return (
            {row["network"]: row for row in self.comparison.ranking.to_dict("records")}
            if self.comparison
            else {}
        )

    @cached_property
    def systems(self) -> dict[str, tuple[System, ...]]:
        return {d.name: build_systems(d.algorithm, self.world.signals) for d in self.world.designs}

    @cached_property
    def totals(self) -> dict[str, dict[Any, Any]]:
        """Each network's row of `outcome_totals.csv`; none without a population."""
        table = self.table("outcome_totals")
        rows = table[table["user"] == self.mapped_run.user].to_dict("records") if len(table) else []
        return {row["network"]: row for row in rows}

    @cached_property
    def unwarned(self) -> dict[str, dict[Any, Any]]:
        """Why each leading design fails the people whom it does not warn. A replay has no true rupture for it."""
        if not (self.totals and self.real) or self.mapped_run.replayed:
            return {}
        leading = list(self.ranks or self.real)[:MOST_LEADING]
        return {row["network"]: row for row in causes_of_unwarned(self.run, leading).to_dict("records")}

    def table(self, name: str) -> pd.DataFrame:
        return self.run.table(name) if name in self.run.tables else pd.DataFrame()

    def share_with(self, network: str, warning_s: float) -> float | None:
        """Of the people who are strongly shaken, those who get at least this warning."""
        table = self._warning_times
        if table.empty:
            return None
        rows = table[(table["network"] == network) & (table["warning_s"] == warning_s)]
        return float(rows["share"].iloc[0]) if len(rows) else None

    @cached_property
    def _warning_times(self) -> pd.DataFrame:
        table = self.table("warning_times")
        if table.empty:
            return table
        return table[(table["user"] == self.mapped_run.user) & (table["shaking"] == "above threshold")]
