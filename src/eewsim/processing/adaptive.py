"""tau_c with a high-pass that depends on the size of the motion (Sasani, Ghayamghamian & Ansari 2016)."""

from typing import Literal

import numpy as np

from eewsim.arrays import Floats
from eewsim.processing.measures import Peak, TauC
from eewsim.processing.windows import Windows
from eewsim.scenario.schema.base import Positive


class AdaptiveTauC(TauC):
    """tau_c with a higher filter corner for weak motion, in which the sensor's drift would otherwise dominate."""

    kind: Literal["adaptive-tau-c"] = "adaptive-tau-c"  # type: ignore[assignment]
    weak_below_cm: Positive = 0.3
    """The motion counts as weak while Pd is below this."""
    weak_highpass_hz: Positive = 0.18
    """Corner of the high-pass filter for weak motion."""

    def series_of_each(self, windows: Windows) -> Floats:
        pd_cm = Peak(window_s=self.window_s, highpass_hz=self.highpass_hz).series_of_each(windows)
        weak = TauC(window_s=self.window_s, highpass_hz=self.weak_highpass_hz).series_of_each(windows)
        return np.where(pd_cm < self.weak_below_cm, weak, super().series_of_each(windows))
