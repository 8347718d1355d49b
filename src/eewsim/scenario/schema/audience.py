"""Who is warned: how alerts reach people, and what each kind of user needs."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from eewsim.scenario.schema.base import Positive, Seconds, Share, Strict
from eewsim.scenario.schema.equipment import Delay


class Channel(Strict):
    """One way to reach people, such as an app, cell broadcast or a siren."""

    latency_s: Delay = 0.0
    """From the centre to the user: a constant, `{median, sigma}` or `{samples}`."""
    reach: Share = 1.0
    """The fraction of people whom an alert reaches at all."""


class Delivery(Channel):
    """From the centre to the user, by one channel or several."""

    channels: dict[str, Channel] = Field(default_factory=dict)
    """Named channels that work independently; a person is warned by the first to arrive."""

    @model_validator(mode="after")
    def _one_or_several(self) -> Self:
        if self.channels and (self.latency_s != 0 or self.reach != 1):
            raise ValueError("give latency_s and reach either here or under each of the channels, not both")
        return self


class Threshold(Strict):
    """A level of shaking. Give exactly one of these keys."""

    mmi: Annotated[float, Field(ge=1, le=10, strict=True)] | None = None
    """Modified Mercalli intensity."""
    pga_g: Positive | None = None
    """Peak ground acceleration."""
    pgv_cm_s: Positive | None = None
    """Peak ground velocity."""

    @model_validator(mode="after")
    def _exactly_one(self) -> Self:
        if [self.mmi, self.pga_g, self.pgv_cm_s].count(None) != 2:
            raise ValueError("give exactly one of mmi, pga_g and pgv_cm_s")
        return self


class Protection(Strict):
    """One point of a user's `protection` curve."""

    warning_s: Seconds
    """Seconds from receiving the alert until the shaking passes the user's threshold."""
    share: Share
    """The fraction of those who would otherwise die who are saved by that much warning."""


class User(Strict):
    """A kind of user, such as the public, a school, a factory or a railway."""

    threshold: Threshold = Threshold(mmi=5.0)
    """The level of shaking of which this user needs to be warned."""
    alert_threshold: Threshold | None = None
    """The user is alerted when the predicted shaking reaches this level. Set it below `threshold` to miss fewer cases,
    at the price of more unnecessary alerts. Default: the same as `threshold`."""
    needs_s: Seconds = 0.0
    """Seconds that the user needs in order to act. A shorter warning counts as late."""
    cost_ratio: Annotated[float, Field(gt=1, le=1e6, strict=True)] = 10.0
    """The damage that the user avoids by acting on an alert, divided by the cost of acting."""
    audience: Literal["public", "government"] = "public"
    """Government users also get the alerts that a method withholds from the public."""
    protection: Annotated[tuple[Protection, ...], Field(max_length=100)] = ()
    """Your own curve of the share of deaths avoided against seconds of warning. The curve starts at zero, runs in
    straight lines through your points, and stays level after the last. Without it, deaths avoided are not counted."""

    @field_validator("protection")
    @classmethod
    def _rising(cls, curve: tuple[Protection, ...]) -> tuple[Protection, ...]:
        if any(early.warning_s >= late.warning_s for early, late in pairwise(curve)):
            raise ValueError("warning_s must grow from each point to the next. Put the points in order.")
        if any(early.share > late.share for early, late in pairwise(curve)):
            raise ValueError("more warning cannot save fewer. Each share is the total saved, not the gain.")
        return curve
