"""Where `eewsim optimize` may put stations, and what it may spend."""

from pathlib import Path
from typing import Annotated

from eewsim.inputs.options import TableOptions
from eewsim.scenario.base import NonNegative, Positive, Seconds, Strict
from eewsim.scenario.links import LinkChoice, SensorChoice
from eewsim.scenario.shapes import OneOf


class CandidateGrid(Strict):
    """Candidates on a square grid, on land."""

    spacing_km: Positive
    """Distance between neighbouring candidates."""


class CandidateFile(TableOptions, Strict):
    """Candidates from a file, such as schools or masts."""

    file: Path
    """A table or a layer of points."""


class ExcludedAreas(TableOptions, Strict):
    """Areas where no station may stand."""

    file: Path
    """A layer of polygons."""


class Optimization(Strict):
    """Where `eewsim optimize` may put stations, and what it may spend."""

    candidates: Annotated[CandidateGrid | CandidateFile | None, OneOf] = None
    """Places for new stations. Default: a grid on land."""
    exclude: ExcludedAreas | None = None
    """Areas to keep out of."""
    min_spacing_km: NonNegative = 0.0
    """Least distance from a new station to any other."""
    sensor: SensorChoice = None
    """Sensor of a new station."""
    telemetry: LinkChoice = None
    """Link of a new station."""
    budget: Positive | None = None
    """Most that may be spent, in the currency of the costs."""
    warning_s: Seconds = 5.0
    """Seconds before strong shaking that a warning must come in order to count."""
