"""What causes false alarms."""

from typing import Annotated

from pydantic import Field

from eewsim.scenario.base import Strict


class Local(Strict):
    """Traffic, knocks, spikes and steps at one station."""

    per_station_day: Annotated[float, Field(ge=0, le=10_000, strict=True)]
    """How many each station has in a day."""


class Disturbances(Strict):
    """What causes false alarms. Every rate is your own assumption."""

    years: Annotated[float, Field(gt=0, le=1e6, strict=True)] = 10.0
    """Length of time to simulate."""
    local: Local | None = None
    """Disturbances at one station."""
