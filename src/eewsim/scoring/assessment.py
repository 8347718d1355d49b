"""What an earthquake's alerts were worth at a set of places, to one kind of user."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Self

import numpy as np

from eewsim.arrays import Bools, Floats
from eewsim.earth.geography.places import Places
from eewsim.earth.shaking.sites import Shaking
from eewsim.scenario.delays import Reach
from eewsim.scenario.schema.audience import User
from eewsim.scoring.alert_area import AlertArea, Notice

OUTCOMES = ("timely", "late", "missed", "unnecessary", "rightly_silent")
SHAKEN, ALERTED = ("timely", "late", "missed"), ("timely", "late", "unnecessary")
"""The outcomes of a place whose shaking passed the threshold, and of one that an alert reached."""


class Assessment:
    """What an earthquake's alerts were worth at each of some places. NaN means that a thing did not happen."""

    def __init__(self, area: AlertArea, reach: Reach) -> None:
        self.area, self.reach = area, reach
        self.shaking, self.places, self.user, self.notices = (
            area.shaking,
            area.places,
            area.user,
            area.notices,
        )

    @classmethod
    def of(
        cls, shaking: Shaking, places: Places, notices: Sequence[Notice], user: User, reach: Reach
    ) -> Self:
        return cls(AlertArea(shaking, places, notices, user), reach)

    @cached_property
    def warning_s(self) -> Floats:
        """S arrival minus the delivery of the first alert that the user is allowed, wherever it was meant for."""
        first_s = self.notices[0].alert_s if self.notices else np.nan
        return self.shaking.s_arrival_s - first_s - self.reach.median_s

    @property
    def exceedance_s(self) -> Floats:
        """When shaking first passed the user's threshold."""
        return self.area.exceedance_s

    @property
    def shaken(self) -> Bools:
        return self.area.shaken

    @property
    def included_s(self) -> Floats:
        """When the centre first issued an alert that included the place."""
        return self.area.included_s

    @cached_property
    def own_warning_s(self) -> Floats:
        """S arrival minus the delivery of the first alert that included the place."""
        delivery_s = self.reach.median_s if self.reach.share else np.nan
        return self.shaking.s_arrival_s - self.included_s - delivery_s

    @cached_property
    def threshold_warning_s(self) -> Floats:
        """From the delivery of the first alert that included the place until shaking passed the threshold."""
        return self.exceedance_s - self.included_s - self.reach.median_s

    @cached_property
    def timely_share(self) -> Floats:
        """Of the people at a shaken place, those who had the alert in time to act."""
        return self.reach.share_within(np.fmax(self.exceedance_s - self.included_s - self.user.needs_s, -1.0))

    @cached_property
    def outcome(self) -> list[str]:
        """One of OUTCOMES, for someone whose alert takes the median time."""
        outcomes, needs_s = [], self.user.needs_s
        for shaken, included_s, warning_s in zip(
            self.shaken.tolist(), self.included_s.tolist(), self.threshold_warning_s.tolist(), strict=True
        ):
            if math.isnan(included_s) or not self.reach.share:
                outcomes.append("missed" if shaken else "rightly_silent")
            else:
                outcomes.append(("timely" if warning_s >= needs_s else "late") if shaken else "unnecessary")
        return outcomes

    @property
    def predicted_mmi(self) -> Floats:
        """The highest that any update predicted. NaN where none predicted an intensity."""
        return self.area.predicted_mmi
