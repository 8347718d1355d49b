"""A finished hindcast: its tables, its files, and what it amounts to in words."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from eewsim.errors import Problem
from eewsim.notebook import counted
from eewsim.scenario.loading.reading import LoadedScenario
from eewsim.simulation.tables import write_table

FITTED_FILE = "fitted.yaml"
WHOLE_LOG, FITTED, HELD_OUT, BEFORE_FIT = "all", "fitted", "held out", "held out, before the fit"
"""The values of `sample`."""


@dataclass(repr=False, eq=False)
class Hindcast:
    """A real system's log beside its simulation. docs/reference/tables.md describes the tables."""

    name: str
    network: str
    log_name: str
    draw_count: int
    table: pd.DataFrame
    """`hindcast.csv`."""
    summary: pd.DataFrame
    misses: pd.DataFrame
    earthquakes: pd.DataFrame
    draws: pd.DataFrame
    warnings: list[Problem]
    fit: pd.DataFrame = field(default_factory=pd.DataFrame)
    """Each setting as stated and as fitted. Empty without a fit."""
    fit_trials: pd.DataFrame = field(default_factory=pd.DataFrame)
    fitted: LoadedScenario | None = None
    path: Path = Path()

    def __repr__(self) -> str:
        return f"<Hindcast {self.name!r}: {counted(len(self.earthquakes), 'earthquake')}>"

    @property
    def scored_sample(self) -> str:
        """The sample that tests the scenario: no figure of it was fitted."""
        return HELD_OUT if self.fitted else WHOLE_LOG

    @property
    def notes(self) -> list[str]:
        """How misses were counted, and how often they happened."""
        return list(self._notes())

    def write(self, folder: Path) -> None:
        write_table(folder / "hindcast.csv", self.table)
        for name in ("summary", "misses", "earthquakes", "draws", "fit", "fit_trials"):
            if len((table := getattr(self, name)).columns):
                write_table(folder / f"{name}.csv", _with_iso_times(table))
        if self.fitted:
            keys = ", ".join(self.fit.loc[self.fit["stated"] != self.fit["fitted"], "key"]) or "nothing"
            head = f"# Fitted by `eewsim hindcast --fit` to the first half of a log: {keys}.\n"
            head += "# Its earthquakes are those of the log. Replace them before you compare designs.\n"
            (folder / FITTED_FILE).write_text(head + self.fitted.resolved_yaml(), encoding="utf-8")
            self.fitted.store_given(folder)

    def _notes(self) -> Iterator[str]:
        misses = self.misses[
            (self.misses["sample"] == self.scored_sample) & (self.misses["position"] == "all")
        ]
        for row in misses.to_dict("records"):
            verb = "warned the public of" if row["measure"] == "public_alert_s" else "alerted on"
            text = f"The real system {verb} {counted(row['caught'], 'earthquake')}{' held out' * bool(self.fitted)}"
            if row["caught"]:
                text += f"; the simulation does in {row['simulated_share_of_caught']:.1%} of their draws"
            if row["missed"]:
                share = 1 - row["simulated_share_of_missed"]
                text += f". It missed {row['missed']:,}; the simulation misses {share:.1%} of their draws"
            yield f"{text}."
        if not self.misses["missed"].any():
            yield "The log lists no miss, so it cannot show whether the simulation catches too much."
        yield (
            "Logged values are compared with the draws that alerted. An earthquake that no draw alerts on is "
            "logged but not compared."
        )


def _with_iso_times(table: pd.DataFrame) -> pd.DataFrame:
    if "time" not in table:
        return table
    return table.assign(time=table["time"].map(lambda time: time.isoformat(), na_action="ignore"))
