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
    """JMA's two levels: a forecast for government users from one station, and a warning for the public from two.

    The intensities are JMA's, and the highest one predicted at any station on land counts. Class 3 begins at 2.5,
    and class 5-lower at 4.5.
    """

    kind: Literal["forecast-or-warning"] = "forecast-or-warning"
    model: SerializeAsAny[GroundMotionModel] = SiMidorikawa()
    """The ground-motion model that predicts the intensity."""
    vs30_m_s: Positive | None = None
    """The ground for which intensity is predicted, which should be the softest that people live on. Default: each
    station's own."""
    warning_stations: Annotated[int, Field(ge=1)] = 2
    """How many stations a public warning needs."""
    warning_intensity: float = 4.5
    """The predicted intensity that a public warning needs."""
    forecast_intensity: float = 2.5
    """A predicted intensity that is enough for a forecast."""
    forecast_magnitude: float = 3.5
    """An estimated magnitude that is enough for a forecast."""
    forecast_pga_cm_s2: Positive = 100.0
    """A recorded PGA that is enough for a forecast."""
    observed_pga: str | None = None
    """The name of the measure that is compared with `forecast_pga_cm_s2`."""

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
