"""One event for all the stations that shake together, which a foreshock does not use up."""

from typing import Annotated, Literal

from pydantic import Field

from eewsim.algorithms.association.associator import Coincidence
from eewsim.algorithms.events import Event, Observation
from eewsim.algorithms.network_model import NetworkModel
from eewsim.scenario.schema.base import Positive


class Gathering(Coincidence):
    """Like `coincidence`, but a station's later pick may replace its earlier one.

    It always does so before the event has raised an alert. Afterwards it does so only if its `measure` is `growth`
    times larger.
    """

    kind: Literal["gathering"] = "gathering"  # type: ignore[assignment]
    window_s: Positive = 60.0
    measure: str | None = None
    """The name of the measure by which two picks of a station are compared."""
    growth: Annotated[float, Field(ge=1)] = 10.0
    """How many times larger the later pick's `measure` must be."""

    @property
    def needs(self) -> set[str]:
        return {self.measure} if self.measure else set()

    def place(
        self,
        pick: Observation,
        events: list[Event],
        pool: list[Observation],
        network_model: NetworkModel,
        needed: int,
    ) -> Event | list[Observation] | None:
        for event in events:
            held = event.members.get(pick.station)
            if held and held.pick_s < pick.pick_s <= event.first_pick_s + self.patience_s:
                grown = self.measure is not None and (
                    pick.reading.p_value(self.measure) >= self.growth * held.reading.p_value(self.measure)
                )
                return event if event.alert is None or grown else None
        return super().place(pick, events, pool, network_model, needed)
