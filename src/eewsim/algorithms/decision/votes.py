"""Alarms by the votes of stations whose shaking has passed a level."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from eewsim.algorithms.decision.rules import Decision, Evidence, Verdict
from eewsim.algorithms.observations import Observations
from eewsim.processing.window import TICK_S
from eewsim.scenario.schema.base import Name, Positive


class Votes(Decision):
    """Alerts at the highest level that enough stations have passed within a short time of each other. The level never
    falls."""

    kind: Literal["votes"] = "votes"
    levels: Annotated[tuple[Name, ...], Field(min_length=1)] = ("alert",)
    """The names of the levels, lowest first."""
    thresholds: Annotated[dict[str, tuple[Positive, ...] | None], Field(min_length=1)]
    """For each measure, a list with its threshold for each level, or `null` to leave the measure out. Votes are counted
    separately for each measure."""
    window_s: Positive = 5.0
    """The stations must pass a level within this time of each other."""
    votes: Annotated[int, Field(ge=1)] | None = None
    """How many stations must pass a level. Default: `min_stations`."""

    @property
    def needs(self) -> set[str]:
        return {measure for measure, values in self.thresholds.items() if values}

    @model_validator(mode="after")
    def _one_value_a_level(self) -> Self:
        if not self.needs:
            raise ValueError("there is nothing to vote on. Give thresholds for at least one measure.")
        for measure, values in self.thresholds.items():
            if values is not None and (len(values) != len(self.levels) or list(values) != sorted(values)):
                raise ValueError(
                    f"the thresholds of {measure!r} do not match the levels. "
                    f"Give a value for each of {', '.join(self.levels)}, lowest first."
                )
        return self

    def verdict(self, evidence: Evidence) -> Verdict | None:
        last, votes = evidence.event.alert, self.votes or evidence.min_stations
        for rank, level in reversed(list(enumerate(self.levels))):
            if (last and last.level == level) or any(
                self._carried(evidence.observations, measure, values[rank], votes)
                for measure, values in self.thresholds.items()
                if values
            ):
                return Verdict(level)
        return None

    def _carried(self, observations: Observations, measure: str, value: float, votes: int) -> bool:
        if len(observations) < votes:
            return False
        ticks = observations.passed_ticks(measure, value)
        passed_s = np.sort((observations.picks_s + TICK_S * ticks)[ticks >= 0])
        last_s = passed_s[votes - 1 :]
        return bool((last_s - passed_s[: last_s.size] <= self.window_s).any())
