"""Where `eewsim optimize` may put stations, and what it may spend."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from eewsim.formats.options import TableOptions
from eewsim.scenario.schema.base import WRITTEN_ANY_WAY, NonNegative, Positive, Seconds, Strict, name_in
from eewsim.scenario.schema.equipment import WATER_DEPTH_M
from eewsim.scenario.schema.links import LinkChoice, SensorChoice
from eewsim.scenario.schema.shapes import OneOf

Objective = Literal["people", "casualties", "alert-time", "sites"]


class CandidateGrid(Strict):
    """Candidates on a square grid over the region."""

    spacing_km: Annotated[float, Field(ge=0.01, le=5000, strict=True)]
    """Distance between neighbouring candidates."""
    on_land: bool = True
    """Leave out the candidates that fall in water."""


class CandidateFile(TableOptions, Strict):
    """Candidates from a file, such as schools or masts."""

    file: Path
    """A table or a layer of points."""


class ExcludedAreas(TableOptions, Strict):
    """Areas where no station may stand."""

    file: Path
    """A layer of polygons."""


class AtSea(Strict):
    """Stations on the sea floor, offered beside those on land. Each costs its own sensor and link."""

    sensor: SensorChoice = None
    """The sensor of each station at sea. Default: `ocean-bottom`."""
    telemetry: LinkChoice = None
    """The link of each station at sea. Include a share of the cable in its cost. Default: the link of a new station on
    land."""
    within_km: Annotated[float, Field(gt=0, le=370, strict=True)] = 200.0
    """The greatest distance from the shore."""
    spacing_km: Annotated[float, Field(ge=0.01, le=5000, strict=True)] | None = None
    """Distance between candidate positions. Default: the spacing that gives up to 5,000 of them."""
    water_depth_m: Annotated[float, Field(ge=0, le=11_000, strict=True)] = WATER_DEPTH_M
    """The depth of water at every station. eewsim has no map of the sea floor."""


class Optimization(Strict):
    """Where `eewsim optimize` may put stations, and what it may spend."""

    objective: Objective | None = None
    """What to improve. `people` is the share of strongly shaken people who are warned in time, and `casualties` is that
    share with each person weighted by their risk of death. `alert-time` is the mean time to the first alert, and
    `sites` the mean warning at the named sites. Default: `people`, or `alert-time` if nobody can be warned."""
    from_nothing: bool = False
    """Design a new network: discard the present stations, but keep their warning method and equipment. A scenario that
    has no `networks` always does this."""
    warning_s: Seconds | None = None
    """How many seconds before strong shaking an alert must arrive to count as in time. Default: the first user's
    `needs_s`, or 5 if that is 0."""
    candidates: Annotated[CandidateGrid | CandidateFile | None, OneOf] = None
    """Places for new stations. Default: a grid of up to 5,000 points on land."""
    at_sea: AtSea | None = None
    """Give this key to consider stations on the sea floor as well."""
    exclude: ExcludedAreas | None = None
    """Areas in which no station may be placed."""
    min_spacing_km: NonNegative | None = None
    """The least distance from a new station to any other. Default: 0 when adding to a network, and 20 for a new
    network, or less if there is no room for that."""
    sensor: SensorChoice = None
    """The sensor of each new station. Default: the most common seismic sensor among the network's stations on land."""
    telemetry: LinkChoice = None
    """The link of each new station. Default: the most common link among the network's stations on land."""
    budget: Positive | None = None
    """The most that may be spent on building new equipment and on running it for `costs.years`. It is used when `--add`
    is not given."""
    upgrades: tuple[Annotated[str, name_in("telemetry")], ...] | None = None
    """Links to which present stations may be upgraded out of the budget. Default: every link under `telemetry` that has
    a cost."""
    search_earthquakes: Annotated[int, Field(ge=10, le=50_000, strict=True), WRITTEN_ANY_WAY] = 4000
    """How many earthquakes the search uses. The same number of fresh ones is drawn to test its result."""
    pilot_earthquakes: Annotated[int, Field(ge=0, le=50_000, strict=True), WRITTEN_ANY_WAY] | None = None
    """How many of the search's earthquakes are simulated in full, to correct the simplified model with which it scores
    placements. Default: twice `confirm_earthquakes`, or 0 with `signals: arrivals`."""
    confirm_earthquakes: Annotated[int, Field(ge=0, le=50_000, strict=True), WRITTEN_ANY_WAY] = 200
    """How many of the fresh earthquakes are simulated in full, to confirm the gain. With 0, the gain is not
    confirmed."""
