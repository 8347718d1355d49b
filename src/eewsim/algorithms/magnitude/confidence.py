"""Magnitude as a confidence interval, by reverse regression (Sokolov, Wenzel & Furumura 2009)."""

import math
from collections.abc import Sequence
from functools import lru_cache
from statistics import NormalDist, fmean, geometric_mean
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from eewsim.algorithms.events import Observation, Size
from eewsim.algorithms.magnitude.estimator import ROUNDING_S, Screened, Sizer
from eewsim.scenario.schema.base import Positive, Seconds, Strict

SHALLOW_KM = 30.0
Sigmas = tuple[tuple[Positive, Positive, Positive], ...]
_ = math.nan
PRINTED_TABLE = {
    "all": (
        (0.36, 2.75, 3.25, 3.96, 4.66, 5.17),
        (0.45, 3.14, 3.64, 4.33, 5.03, 5.53),
        (0.57, 3.53, 4.03, 4.71, 5.39, 5.89),
        (0.72, 3.92, 4.41, 5.09, 5.77, 6.26),
        (0.91, 4.30, 4.79, 5.47, 6.14, 6.63),
        (1.15, 4.68, 5.17, 5.84, 6.52, 7.01),
        (1.45, 5.05, 5.55, 6.22, 6.90, 7.40),
        (1.83, 5.41, 5.92, 6.60, 7.28, 7.79),
        (2.30, 5.77, 6.29, 6.98, 7.67, _),
        (2.90, 6.13, 6.65, 7.35, _, _),
        (3.66, 6.48, 7.01, 7.73, _, _),
    ),
    "shallow": (
        (0.37, 3.21, 3.61, 4.14, 4.67, 5.07),
        (0.47, 3.54, 3.93, 4.46, 4.98, 5.37),
        (0.59, 3.87, 4.26, 4.77, 5.29, 5.67),
        (0.74, 4.19, 4.58, 5.09, 5.60, 5.98),
        (0.93, 4.51, 4.89, 5.40, 5.91, 6.29),
        (1.16, 4.83, 5.21, 5.72, 6.23, 6.61),
        (1.46, 5.13, 5.52, 6.04, 6.55, 6.94),
        (1.84, 5.44, 5.83, 6.35, 6.87, 7.27),
        (2.31, 5.73, 6.14, 6.67, 7.20, 7.60),
        (2.91, 6.03, 6.44, 6.98, 7.52, _),
        (3.66, 6.32, 6.75, 7.30, 7.85, _),
    ),
}
"""The paper's Table 4: tau_c in s, the limits labelled -90% and -50%, the magnitude, and those labelled 50% and 90%."""


class Line(Strict):
    """log10(mean of a measure over stations) = slope · M + intercept ± sigma."""

    slope: Positive
    """Coefficient of magnitude."""
    intercept: float
    """The constant term."""
    sigmas: Annotated[Sigmas, Field(min_length=1)]
    """The standard deviation about the line, as rows of `[stations, seconds of data, sigma]`. It is interpolated
    between the rows."""
    depth: Literal["any", "shallow", "deep"] = "any"
    """The depths to which the line applies. `shallow` is down to 30 km."""
    max_stations: Annotated[int, Field(ge=1)] | None = None
    """The line applies only up to this many stations."""


class Scaling(Strict):
    """How one measure grows with magnitude. Of the lines that apply, the most specific is used."""

    lines: Annotated[dict[str, Line], Field(min_length=1)]
    """Regression lines, each under a name of your choice."""
    mean: Literal["arithmetic", "geometric"] = "arithmetic"
    """How the measure is averaged over stations."""

    def line(self, depth: str, stations: int) -> Line | None:
        lines = [
            line
            for line in self.lines.values()
            if line.depth in ("any", depth) and stations <= (line.max_stations or stations)
        ]
        return min(lines, key=lambda line: (line.depth == "any", line.max_stations or math.inf), default=None)


@lru_cache(maxsize=4096)
def sigma_at(sigmas: Sigmas, stations: int, seconds: float) -> float:
    """Linear in the logarithm of the window; then, as a variance, linear in one over the number of stations.

    >>> round(sigma_at(((1, 3, 0.3), (4, 3, 0.15)), 2, 3.0), 3)  # independent stations: 0.3 / sqrt(2)
    0.212
    """
    counts = sorted({row[0] for row in sigmas}, reverse=True)
    variances = []
    for count in counts:
        windows_s, values = zip(*sorted(row[1:] for row in sigmas if row[0] == count), strict=True)
        variances.append(np.interp(math.log(seconds), np.log(windows_s), values) ** 2)
    return math.sqrt(np.interp(1 / stations, 1 / np.array(counts), variances))


def overlap(intervals: Sequence[tuple[float, float]]) -> tuple[float, float]:
    """What the intervals share. If that is nothing, one of them is wrong, and the answer spans them all.

    >>> overlap([(5.0, 6.5), (6.0, 8.0)]), overlap([(4.0, 5.0), (6.0, 7.0)])
    ((6.0, 6.5), (4.0, 7.0))
    """
    lows, highs = zip(*intervals, strict=True)
    return (max(lows), min(highs)) if max(lows) <= min(highs) else (min(lows), max(highs))


class FromEventMeans(Sizer, Screened):
    """Sizes an event from the mean of a measure over its nearest stations."""

    stations: Annotated[int, Field(ge=1)] = 10
    """How many of the nearest stations are averaged."""
    min_s: Annotated[Seconds, Field(ge=0.1)] = 1.0
    """Seconds of data that a station needs after its pick."""
    depth_from: Annotated[int, Field(ge=1)] = 5
    """With fewer picks than this the depth counts as unknown."""

    def nearest(self, observations: Sequence[Observation], measure: str) -> list[Observation]:
        ready = [
            o
            for o in observations
            if o.reading.p_seconds >= self.min_s - ROUNDING_S
            and o.reading.p_value(measure) > 0
            and self.is_clear(o)
        ]
        ready = [o for o in ready if not o.reading.clipped] or ready
        return sorted(ready, key=lambda o: (o.epicentral_km, o.pick_s))[: self.stations]

    def depth(self, observations: Sequence[Observation]) -> str:
        if len(observations) < self.depth_from or math.isnan(observations[0].hypocentral_km):
            return "any"
        squared_km2 = observations[0].hypocentral_km ** 2 - observations[0].epicentral_km ** 2
        return "shallow" if squared_km2 <= SHALLOW_KM**2 + 1e-6 else "deep"


class Intervals(FromEventMeans):
    """Each measure gives a confidence interval for the magnitude, and the estimate is the middle of their overlap.

    If the intervals do not overlap, the result spans them all. The limits appear as `magnitude_low` and
    `magnitude_high` in `alerts.csv`.
    """

    kind: Literal["intervals"] = "intervals"
    measures: Annotated[dict[str, Scaling], Field(min_length=1)]
    """How each measure scales with magnitude, by its name under the method's `measures`."""
    coverage: Annotated[float, Field(gt=0, lt=1)] = 0.9
    """The probability that the interval holds the true magnitude, if the lines and their sigmas are right. With several
    measures, each one's interval is widened so that their overlap has at least this probability."""

    @property
    def needs(self) -> set[str]:
        return {*self.measures, *self.at_least}

    def size(self, observations: Sequence[Observation]) -> Size | None:
        found = [each for name in self.measures if (each := self._estimate(name, observations))]
        if not found:
            return None
        reach = NormalDist().inv_cdf(1 - (1 - self.coverage) / (2 * len(found)))
        low, high = overlap([(middle - reach * sigma, middle + reach * sigma) for middle, sigma in found])
        return Size((low + high) / 2, low, high)

    def _estimate(self, measure: str, observations: Sequence[Observation]) -> tuple[float, float] | None:
        """A magnitude and its standard error."""
        scaling, near = self.measures[measure], self.nearest(observations, measure)
        line = scaling.line(self.depth(observations), len(near))
        if not near or line is None:
            return None
        values = [o.reading.p_value(measure) for o in near]
        mean = fmean(values) if scaling.mean == "arithmetic" else geometric_mean(values)
        sigma = sigma_at(line.sigmas, len(near), round(fmean(o.reading.p_seconds for o in near), 1))
        return (math.log10(mean) - line.intercept) / line.slope, sigma / line.slope


class PrintedTable(FromEventMeans):
    """Table 4 of Sokolov et al. (2009) as printed, for tau_c from 4 s or more of data at four stations or more.

    A limit that the table does not print is left empty. Beyond the table's ends, the magnitude is extrapolated
    linearly.
    """

    kind: Literal["printed-table"] = "printed-table"
    measure: str = "tau_c_s"
    """The name of the measure that holds tau_c."""
    label: Literal["90%", "50%"] = "90%"
    """Which limits to use, by the paper's own label. The true coverage of its 90% limits is about 95%, and that of its
    50% limits about 75%."""

    @property
    def needs(self) -> set[str]:
        return {self.measure, *self.at_least}

    def size(self, observations: Sequence[Observation]) -> Size | None:
        near = self.nearest(observations, self.measure)
        if not near:
            return None
        table = np.array(PRINTED_TABLE.get(self.depth(observations), PRINTED_TABLE["all"]))
        at, nodes = math.log10(fmean(o.reading.p_value(self.measure) for o in near)), np.log10(table[:, 0])
        columns = (3, 1, 5) if self.label == "90%" else (3, 2, 4)
        middle, low, high = (float(np.interp(at, nodes, table[:, k], math.nan, math.nan)) for k in columns)
        if math.isnan(middle):
            middle = float(np.polyval(np.polyfit(nodes, table[:, 3], 1), at))
        return Size(middle, low, high)
