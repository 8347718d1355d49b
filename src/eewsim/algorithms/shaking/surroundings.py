"""Forecasts with no source: a plain alarm, or each station's word for its own surroundings."""

from typing import Annotated, Literal
from weakref import WeakKeyDictionary

import numpy as np
from pydantic import Field

from eewsim.algorithms.events import Event
from eewsim.algorithms.observations import Observations
from eewsim.algorithms.shaking.forecast import AroundStations, Everywhere, Forecast, site_factor
from eewsim.algorithms.shaking.prediction import Predictor
from eewsim.arrays import Floats
from eewsim.earth.shaking.intensity import worden_mmi_from_pgv
from eewsim.processing.jma_intensity import jma_intensity
from eewsim.scenario.design import DEFAULT_VS30_M_S
from eewsim.scenario.schema.base import Positive, Vs30

_ANNOUNCED: WeakKeyDictionary[Event, Floats] = WeakKeyDictionary()
"""For each event, the step of intensity that its alerts have given for each station."""


class Alarm(Predictor):
    """Everyone is alerted, and no shaking is predicted."""

    kind: Literal["alarm"] = "alarm"

    def forecast(self, event: Event, observations: Observations) -> Forecast:
        return Everywhere()


class Surroundings(Predictor):
    """Each station lends a PGV to the places around it. An update lists only the stations that have risen."""

    measure: str
    """The name of the measure that it reads."""
    radius_km: Positive
    """A station's prediction applies to the places within this distance of it."""
    step_mmi: Annotated[float, Field(ge=0.01, le=2)] = 0.5
    """A station's prediction is updated each time that its intensity passes another multiple of this."""
    vs30_m_s: Vs30 | None = DEFAULT_VS30_M_S
    """The reference ground. PGV is corrected from the station's Vs30 to this, and from this to each place's Vs30. With
    `null`, it is not corrected."""

    @property
    def needs(self) -> set[str]:
        return {self.measure}

    def pgv_cm_s(self, observations: Observations) -> Floats:
        raise NotImplementedError

    def forecast(self, event: Event, observations: Observations) -> Forecast | None:
        network_model = event.network_model
        if event.alert is None:
            _ANNOUNCED[event] = np.zeros(len(network_model.stations))
        stations = observations.stations
        pgv_cm_s = np.nan_to_num(self.pgv_cm_s(observations))
        if self.vs30_m_s:
            pgv_cm_s = pgv_cm_s / site_factor(network_model.vs30_m_s[stations], self.vs30_m_s)
        mmi = worden_mmi_from_pgv(pgv_cm_s).round(2)
        steps = np.floor(mmi / self.step_mmi + 1e-9)
        risen = (steps > _ANNOUNCED[event][stations]) & (pgv_cm_s > 0)
        if not risen.any():
            return None
        _ANNOUNCED[event][stations[risen]] = steps[risen]
        points = tuple(
            (
                round(network_model.stations[station].lat, 3),
                round(network_model.stations[station].lon, 3),
                level,
            )
            for station, level in zip(stations[risen].tolist(), mmi[risen].tolist(), strict=True)
        )
        return AroundStations(points=points, radius_km=self.radius_km, vs30_m_s=self.vs30_m_s)


class FromPd(Surroundings):
    """Each station predicts the PGV around it from its Pd (Wu & Kanamori 2008).

    log PGV = slope · log Pd + intercept, with PGV in cm/s and Pd in cm.
    """

    kind: Literal["pd-to-pgv"] = "pd-to-pgv"
    measure: str = "pd_cm"
    radius_km: Positive = 15.0
    slope: Positive = 0.920
    """Coefficient of log Pd."""
    intercept: float = 1.642
    """The constant term."""

    def pgv_cm_s(self, observations: Observations) -> Floats:
        return 10**self.intercept * observations.p_values(self.measure) ** self.slope


class Undamped(Surroundings):
    """The JMA intensity that a station has seen will reach its surroundings undiminished (Kodera et al. 2018).

    It becomes PGV by the inverse of I = 2.68 + 1.72 log PGV (Midorikawa et al. 1999).
    """

    kind: Literal["undamped"] = "undamped"
    measure: str = "jma_acceleration_cm_s2"
    radius_km: Positive = 30.0

    def pgv_cm_s(self, observations: Observations) -> Floats:
        intensity = jma_intensity(observations.latest(self.measure))
        return 10 ** ((intensity - 2.68) / 1.72)
