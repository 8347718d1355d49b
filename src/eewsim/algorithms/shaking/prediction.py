"""From the centre's picture of an earthquake to a forecast of its shaking."""

import math
from typing import Annotated, Literal

import numpy as np
from pydantic import Field, SerializeAsAny

from eewsim.algorithms.events import Event
from eewsim.algorithms.magnitude.linesource import InterfaceSize
from eewsim.algorithms.observations import Observations
from eewsim.algorithms.shaking.forecast import Forecast, FromSource
from eewsim.algorithms.shaking.ground_motion_models import Bssa14, GroundMotionModel
from eewsim.algorithms.shaking.ground_motion_tables import between_nodes, peaks_at_nodes
from eewsim.earth.shaking.intensity import G_CM_S2
from eewsim.processing.parts import Part
from eewsim.scenario.schema.base import Seconds


class Predictor(Part):
    """A predictor forecasts the shaking at each place. The forecast goes out with the alert, and decides who is
    alerted."""

    @property
    def needs(self) -> set[str]:
        """The names of the measures that it reads."""
        return set()

    def forecast(self, event: Event, observations: Observations) -> Forecast | None:
        """Predict the event's shaking. Returns None while it cannot, which holds the alert back."""
        raise NotImplementedError


class SourcePredictor(Predictor):
    """Applies a ground-motion model to the estimated source. The result can be scaled to the peaks that stations have
    recorded."""

    kind: Literal["source"] = "source"
    model: SerializeAsAny[GroundMotionModel] = Bssa14()
    """The ground-motion model."""
    interface_model: SerializeAsAny[GroundMotionModel] | None = None
    """The model for a line source that has matched the templates of a subduction interface. Default: `model`."""
    observed_pga: str | None = None
    """The name of the measure that holds a station's PGA. Without it, the prediction is not scaled."""
    after_s_wave_s: Seconds = 2.0
    """A station's peak is used once its data reach this far past the predicted S arrival."""
    observed_stations: Annotated[int, Field(ge=1)] = 3
    """How many stations' peaks are needed before the prediction is scaled."""

    @property
    def needs(self) -> set[str]:
        return {self.observed_pga} if self.observed_pga else set()

    def forecast(self, event: Event, observations: Observations) -> Forecast | None:
        if event.hypocentre is None or event.size is None:
            return None
        magnitude, depth_km = round(event.size.magnitude, 2), round(event.hypocentre.depth_km, 1)
        plane = event.size if isinstance(event.size, InterfaceSize) else None
        model = (plane and self.interface_model) or self.model
        # Rounded here, so that the stored forecast is the very one that was scored.
        return FromSource(
            model=model,
            lat=round(event.lat, 4),
            lon=round(event.lon, 4),
            depth_km=depth_km,
            magnitude=magnitude,
            length_km=round(event.size.length_km, 1),
            strike_deg=round(event.size.strike_deg, 1),
            factor=float(f"{self._observed_over_predicted(model, magnitude, depth_km, observations):.3g}"),
            **({"width_km": round(plane.width_km, 1)} if plane else {}),
        )

    def _observed_over_predicted(
        self, model: GroundMotionModel, magnitude: float, depth_km: float, observations: Observations
    ) -> float:
        if self.observed_pga is None or len(observations) < self.observed_stations:
            return 1.0
        observed_cm_s2 = observations.latest(self.observed_pga)
        past_s_wave = observations.p_seconds >= observations.s_minus_p_s + self.after_s_wave_s
        # A gap or clipping may have hidden the peak.
        (seen,) = (past_s_wave & observations.unbroken & (observed_cm_s2 > 0)).nonzero()
        if seen.size < self.observed_stations:
            return 1.0
        distance_km, vs30_m_s = observations.epicentral_km[seen], observations.vs30_m_s[seen]
        if len(grounds := set(vs30_m_s.tolist())) == 1:  # scoring will need this very curve
            predicted_g = between_nodes(
                peaks_at_nodes(model, magnitude, depth_km, *grounds).pga_g, distance_km
            )
        else:
            predicted_g = model.peaks(magnitude, depth_km, distance_km, vs30_m_s).pga_g
        return math.exp(np.log(observed_cm_s2[seen] / G_CM_S2 / predicted_g).sum() / seen.size)
