"""When the Japan Meteorological Agency forecasts, and when it warns the public."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field, SerializeAsAny

from eewsim.algorithms.decision.rules import Decision, Evidence, Verdict
from eewsim.algorithms.shaking.ground_motion_models import GroundMotionModel, SiMidorikawa
from eewsim.earth.shaking.intensity import jma_intensity_from_pgv
from eewsim.scenario.schema.base import Positive

WARNING, FORECAST = Verdict("warning", "public"), Verdict("forecast", "government")


class ForecastOrWarning(Decision):
    """A forecast for advanced users from one station, and a public warning once a second agrees.

    Intensities are JMA's, predicted at the stations on land: 2.5 begins class 3, and 4.5 5-lower.
    """

    kind: Literal["forecast-or-warning"] = "forecast-or-warning"
    model: SerializeAsAny[GroundMotionModel] = SiMidorikawa()
    vs30_m_s: Positive | None = None
    """The ground on which intensity is predicted: the softest that people live on. Default: each station's."""
    warning_stations: Annotated[int, Field(ge=1)] = 2
    warning_intensity: float = 4.5
    forecast_intensity: float = 2.5
    forecast_magnitude: float = 3.5
    forecast_pga_cm_s2: Positive = 100.0
    observed_pga: str | None = None
    """The measure that is held against `forecast_pga_cm_s2`."""

    @property
    def needs(self) -> set[str]:
        return {self.observed_pga} if self.observed_pga else set()

    def verdict(self, evidence: Evidence) -> Verdict | None:
        event, observations = evidence.event, evidence.observations
        if event.alert and event.alert.level == WARNING.level:
            return WARNING
        if event.size is None or event.hypocentre is None or not observations:
            return None
        magnitude = event.size.magnitude
        if evidence.min_magnitude is not None and magnitude < evidence.min_magnitude:
            return None
        stations, (east_km, north_km) = event.network_model.ashore, event.hypocentre[:2]
        distance_km = np.hypot(event.east_km[stations] - east_km, event.north_km[stations] - north_km)
        vs30_m_s = self.vs30_m_s or event.network_model.vs30_m_s[stations]
        peaks = self.model.peaks(magnitude, event.hypocentre.depth_km, distance_km, vs30_m_s)
        intensity = jma_intensity_from_pgv(peaks.pgv_cm_s.max())
        if intensity >= self.warning_intensity and len(observations) >= self.warning_stations:
            return WARNING
        felt = self.observed_pga and (observations.latest(self.observed_pga) >= self.forecast_pga_cm_s2).any()
        notable = felt or intensity >= self.forecast_intensity or magnitude >= self.forecast_magnitude
        return FORECAST if notable else None
