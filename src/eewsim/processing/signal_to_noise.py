"""How far a signal stands above the noise before it."""

from typing import Literal

import numpy as np

from eewsim.arrays import Floats
from eewsim.processing.measures import Measure, running_peak
from eewsim.processing.window import Window

NOISE_S = 5.0


class SignalToNoise(Measure):
    """The vertical peak since the pick, over the root mean square of the 5 s before it."""

    kind: Literal["signal-to-noise"] = "signal-to-noise"
    motion: Literal["acceleration", "velocity", "displacement"] = "velocity"
    """The kind of motion."""

    @property
    def has_regression(self) -> bool:
        return True  # drawn measures have no noise

    def series(self, window: Window) -> Floats:
        trace = window.trace(self.motion, 0, self.highpass_hz, once=self.highpass_once)
        before = trace[max(0, window.onset - round(NOISE_S * window.rate_hz)) : window.onset]
        noise = float(np.sqrt(before @ before / max(before.size, 1)))
        return running_peak(trace, window.onset, self.ends(window)) / max(noise, 1e-12)
