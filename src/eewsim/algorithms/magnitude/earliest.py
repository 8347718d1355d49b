"""A magnitude for methods that do not know how far away their stations are."""

from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import Field

from eewsim.algorithms.events import Observation, Size
from eewsim.algorithms.magnitude.relations import Relations


class Earliest(Relations):
    """Like `relations`, but uses only the first stations to trigger. Farther ones are dominated by path effects and
    noise."""

    kind: Literal["earliest"] = "earliest"  # type: ignore[assignment]
    stations: Annotated[int, Field(ge=1)] = 4
    """How many stations are used."""

    def size(self, observations: Sequence[Observation]) -> Size | None:
        ordered = sorted(observations, key=lambda o: (o.pick_s, o.station))
        return super().size(ordered[: self.stations]) or super().size(ordered)
