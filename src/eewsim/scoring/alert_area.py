"""Where an earthquake's alerts reached one kind of user's threshold, and when. Delivery has no part in it."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from numba import njit

from eewsim.algorithms.shaking.forecast import Forecast, Perfect, Scale
from eewsim.arrays import Bools, Floats, Ints
from eewsim.earth.geography.places import Places
from eewsim.earth.shaking.sites import Shaking
from eewsim.scenario.schema.audience import Threshold, User

FEW_PLACES = 1000
LAST_UPDATES = 6
"""An update is passed over if it adds nothing to one of the last so many that counted."""


class Notice(NamedTuple):
    """As much of an alert as matters to those who get it."""

    alert_s: float
    forecast: Forecast
    audience: str = "public"
    cancelled: bool = False
    """Taken back later: it warns no one of real shaking, but still disturbs those whom none reaches."""


class Rise(NamedTuple):
    """The places at which one update passed more of a user's `trial_levels`."""

    alert_s: float
    places: Ints
    before: Ints
    """How many levels each had met."""
    after: Ints


def scale_and_level(threshold: Threshold) -> tuple[Scale, float]:
    """The scale and the value of a user's threshold."""
    if threshold.mmi is not None:
        return "mmi", threshold.mmi
    if threshold.pga_g is not None:
        return "pga_g", threshold.pga_g
    assert threshold.pgv_cm_s is not None
    return "pgv_cm_s", threshold.pgv_cm_s


def trial_levels(user: User) -> tuple[Floats, int]:
    """Alert thresholds worth trying around a user's own, rising, and the position of that one."""
    return _trial_levels(*scale_and_level(user.alert_threshold or user.threshold))


@cache
def _trial_levels(scale: Scale, own: float) -> tuple[Floats, int]:
    others = np.arange(2.0, 9.1, 0.5) if scale == "mmi" else own * 2.0 ** np.arange(-4.0, 2.1, 0.5)
    levels = np.union1d(others, [own])
    return levels, int(np.searchsorted(levels, own))


class AlertArea:
    """The places that an earthquake's alerts included, update by update. NaN means that a thing did not happen."""

    def __init__(self, shaking: Shaking, places: Places, notices: Sequence[Notice], user: User) -> None:
        self.shaking, self.places, self.user = shaking, places, user
        self.notices = [n for n in notices if user.audience == "government" or n.audience == "public"]
        self._scale, self._level = scale_and_level(user.alert_threshold or user.threshold)
        self._kept: dict[Scale, list[Floats]] = {}

    @cached_property
    def exceedance_s(self) -> Floats:
        """When shaking first passed the user's threshold."""
        return self.shaking.exceedance_s(*scale_and_level(self.user.threshold))

    @cached_property
    def shaken(self) -> Bools:
        return ~np.isnan(self.exceedance_s)

    @cached_property
    def included_s(self) -> Floats:
        """When the centre first issued an alert that included the place."""
        return self._follow(np.array([self._level]), 0)[1]

    @cached_property
    def growth(self) -> tuple[list[Rise], Floats]:
        """How it grew at every one of the user's `trial_levels`; and `included_s`, which comes with that."""
        return self._follow(*trial_levels(self.user))

    @cached_property
    def predicted_mmi(self) -> Floats:
        """The highest that any update predicted. NaN where none predicted an intensity."""
        highest = np.full(len(self.places), np.nan)
        for levels in self._levels("mmi"):
            _raise_highest(highest, levels)
        return highest

    def _follow(self, levels: Floats, own: int) -> tuple[list[Rise], Floats]:
        met, included_s = np.zeros(len(self.places), np.int8), np.full(len(self.places), np.nan)
        rises = [
            Rise(alert_s, *_raise(met, predicted, levels, own, alert_s, included_s))
            for alert_s, predicted in self._predictions()
        ]
        return [rise for rise in rises if rise.places.size], included_s

    def _predictions(self) -> Iterator[tuple[float, Floats]]:
        """The time and the predicted level, on the user's scale, of each update that may widen the alert."""
        for notice, levels in zip(self._useful, self._levels(self._scale), strict=True):
            yield notice.alert_s, np.where(self.shaken, 0.0, levels) if notice.cancelled else levels

    def _levels(self, scale: Scale) -> Iterable[Floats]:
        """Each useful update's prediction: kept where that is cheap, and otherwise made one at a time."""
        if len(self.places) > FEW_PLACES:
            return (self._predicted(notice, scale) for notice in self._useful)
        if scale not in self._kept:
            self._kept[scale] = [self._predicted(notice, scale) for notice in self._useful]
        return self._kept[scale]

    def _predicted(self, notice: Notice, scale: Scale) -> Floats:
        if isinstance(notice.forecast, Perfect):
            return getattr(self.shaking, f"median_{scale}")
        return notice.forecast.at(self.places, scale)

    @cached_property
    def _useful(self) -> list[Notice]:
        useful: list[Notice] = []
        for notice in self.notices:
            standing = [n for n in useful[-LAST_UPDATES:] if notice.cancelled or not n.cancelled]
            if all(notice.forecast.adds_to(n.forecast) for n in reversed(standing)):
                useful.append(notice)
        return useful


@njit(cache=True)
def _raise(
    met: Ints, predicted: Floats, levels: Floats, own: int, alert_s: float, included_s: Floats
) -> tuple[Ints, Ints, Ints]:
    """Count up the thresholds that each place has met. Returns those that rose, with their counts before and after."""
    risen, before, count = np.empty(met.size, np.int32), np.empty(met.size, np.int8), 0
    for place in range(met.size):
        after = np.int64(met[place])
        while after < levels.size and predicted[place] >= levels[after]:
            after += 1
        if after > met[place]:
            if met[place] <= own < after:
                included_s[place] = alert_s
            risen[count], before[count], met[place] = place, met[place], after
            count += 1
    places, befores, afters = np.empty(count, np.int32), np.empty(count, np.int8), np.empty(count, np.int8)
    for k in range(count):
        places[k], befores[k], afters[k] = risen[k], before[k], met[risen[k]]
    return places, befores, afters


@njit(cache=True)
def _raise_highest(highest: Floats, levels: Floats) -> None:
    for place in range(levels.size):
        if 0 < levels[place] < np.inf and not highest[place] >= levels[place]:
            highest[place] = levels[place]
