"""A warning method: small parts, and the numbers that tie them together."""

from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import Field, SerializeAsAny, model_validator

from eewsim.algorithms.association.associator import Associator, PWave
from eewsim.algorithms.combination.combiner import GEODETIC, OWN, Combiner, Weighted
from eewsim.algorithms.decision.checks import Check
from eewsim.algorithms.decision.rules import ByMagnitude, Cancellation, Decision, LeastUpdate
from eewsim.algorithms.location.locator import Locator
from eewsim.algorithms.magnitude.estimator import Sizer
from eewsim.algorithms.magnitude.geodetic import GeodeticSizer
from eewsim.algorithms.shaking.prediction import Predictor, SourcePredictor
from eewsim.errors import did_you_mean
from eewsim.processing.detection import Plan
from eewsim.processing.measures import Measure
from eewsim.processing.picker import StaLta, Trigger
from eewsim.scenario.schema.base import Positive, Strict
from eewsim.scenario.schema.equipment import Delay
from eewsim.scenario.schema.shapes import OneOf

Signals = Literal["waveform", "statistical", "arrivals"]


class System(Strict):
    """The keys of a preset. A scenario's `algorithm` may override any of them."""

    name: str
    """The method's name in the results. Default: the name of the preset or of its file."""
    title: str = ""
    """A description in one line."""
    source: str = ""
    """Where the method is published."""
    status: str = "user's own"
    """How faithful the preset is to its source: as published, fitted to synthetic waveforms, or following only the
    idea."""
    notes: str = ""
    """Where the preset departs from its source, and what is unverified."""
    works_with: tuple[Signals, ...] = ("waveform", "statistical", "arrivals")
    """The values of the scenario's `signals` with which the method can run."""
    needs_waveforms_for: str = ""
    """What the method measures that the simpler `signals` lack. It is quoted in the error if they are chosen."""

    trigger: SerializeAsAny[Trigger] = StaLta()
    """How a station picks an arrival."""
    measures: dict[str, SerializeAsAny[Measure]] = Field(default_factory=dict)
    """What a station measures after each pick. Each measure has a name, by which the other parts refer to it."""
    checks: dict[str, SerializeAsAny[Check]] = Field(default_factory=dict)
    """Tests that a pick or an event must pass, each under a name of your choice."""
    association: SerializeAsAny[Associator] = PWave()
    """How the centre groups picks into events."""
    locator: SerializeAsAny[Locator] | None = None
    """How the centre finds the hypocentre."""
    magnitude: SerializeAsAny[Sizer] | None = None
    """How the centre estimates the magnitude."""
    shaking: SerializeAsAny[Predictor] = SourcePredictor()
    """How the centre predicts shaking, which decides who is alerted."""
    decision: SerializeAsAny[Decision] = ByMagnitude()
    """The rule that decides whether to alert, and which audience."""
    cancel: Cancellation | None = None
    """When to cancel an alert. Without this key, alerts are not cancelled."""
    partners: dict[str, "System"] = Field(default_factory=dict)
    """Other methods, each under a name of your choice, whose magnitudes and line sources are combined into this
    method's alerts. Each is the name of a preset, or a preset with changes."""
    geodetic: SerializeAsAny[GeodeticSizer] | None = None
    """A magnitude from the GNSS stations, which is combined like that of a partner."""
    combiner: SerializeAsAny[Combiner] = Weighted()
    """How the magnitudes of this method, its partners and `geodetic` are combined into one."""
    knows_rupture: bool = False
    """Ignore all the parts above, and use the true rupture as far as it has grown. This gives an upper bound on what a
    method could do, and cannot be built."""

    min_stations: Annotated[int, Field(ge=1)] = 4
    """How many stations must have triggered before an alert is issued."""
    min_magnitude: float | None = None
    """The smallest estimated magnitude that raises an alert. Default: any magnitude."""
    processing_s: Annotated[Delay, OneOf] = 0.0
    """Time from the arrival of the message that completes an alert until the centre issues it."""
    processing_at: Literal["centre", "station"] = "centre"
    """Where waveforms are picked and measured. With `centre`, the waveforms travel in packets. With `station`, only the
    results travel, as soon as they are ready."""
    report_s: Annotated[float, Field(ge=0.1, le=60)] = 1.0
    """A pick's measures are passed on each time that this much more data has been recorded."""
    peak_report_s: Annotated[float, Field(ge=0.1, le=60)] | None = None
    """The interval at which peaks that keep growing after the P window, such as PGA, are passed on. Default:
    `report_s`."""
    update_s: Annotated[float, Field(ge=0.05, le=60)] = 1.0
    """Time between the updates of an alert."""
    least_update: LeastUpdate | None = None
    """Send an update only if the estimate has changed by this much. Default: any change is sent."""
    follow_s: Annotated[float, Field(ge=0, le=600)] = 120.0
    """How long after its first alert an event goes on being updated."""
    reach_km: Annotated[tuple[Positive, ...], Field(min_length=1)] = (100.0, 150.0, 200.0)
    """Only stations within a certain distance of the epicentre are used for the estimate. That distance is the first in
    this list that encloses `reach_stations` triggered stations, or else the last. If all of those clip too soon to
    give a magnitude, the next distance is used."""
    reach_stations: Annotated[int, Field(ge=1)] = 1
    """How many triggered stations the distance chosen from `reach_km` must enclose."""

    @cached_property
    def plan(self) -> Plan:
        return Plan(self.trigger, self.measures)

    @property
    def magnitude_range(self) -> tuple[float, float] | None:
        return self.magnitude.range if self.magnitude else None

    @property
    def needs_near_field(self) -> bool:
        """Whether one of its measures, or of its partners', does."""
        own = any(measure.needs_near_field for measure in self.measures.values())
        return own or any(partner.needs_near_field for partner in self.partners.values())

    @property
    def combines(self) -> bool:
        """Whether its alerts pass through the combiner."""
        return bool(self.partners or self.geodetic or self.combiner.pause)

    @model_validator(mode="after")
    def _can_combine(self) -> Self:
        for name in sorted(self.partners.keys() & {OWN, GEODETIC}):
            raise ValueError(f"a partner cannot be called {name!r}. Give it another name.")
        if (self.knows_rupture and self.combines) or any(p.knows_rupture for p in self.partners.values()):
            raise ValueError("`ideal` is a ceiling, and cannot be combined. Give it a network of its own.")
        known = [OWN, *self.partners, GEODETIC]
        for name in sorted(self.combiner.names.difference(known)):
            raise ValueError(f"the combiner names {name!r}, which is no partner. {did_you_mean(name, known)}")
        methods: list[System] = [self, *self.partners.values()]
        for method in methods if self.combines else []:
            if not (method.magnitude and isinstance(method.shaking, SourcePredictor)):
                cause = f"{method.name!r} cannot be combined, since it does not predict shaking from a source"
                raise ValueError(f"{cause}. Run it beside the others with `any_of`.")
            if method is not self and method.combines:
                cause = f"the partner {method.name!r} is itself a combination"
                raise ValueError(f"{cause}. List its methods under `partners` one by one.")
        if self.geodetic and not self.locator:
            raise ValueError(
                "a geodetic magnitude needs an origin time. Start from a preset that has a locator."
            )
        return self

    @model_validator(mode="after")
    def _measures_exist(self) -> Self:
        parts = (self.association, self.locator, self.magnitude, self.shaking, self.decision)
        for part in (*self.checks.values(), *parts):
            for name in sorted(getattr(part, "needs", set()) - self.measures.keys()):
                raise ValueError(f"no measure is called {name!r}. {did_you_mean(name, self.measures)}")
        return self
