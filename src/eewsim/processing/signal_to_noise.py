"""How far a signal stands above the noise before it."""

from typing import Literal

import numpy as np

from eewsim.arrays import Floats
from eewsim.processing.measures import ColumnMeasure, running_peaks
from eewsim.processing.windows import Windows

NOISE_S = 5.0


class SignalToNoise(ColumnMeasure):
    """The vertical peak since the pick, over the root mean square of the 5 s before it."""

    kind: Literal["signal-to-noise"] = "signal-to-noise"
    motion: Literal["acceleration", "velocity", "displacement"] = "velocity"
    """The kind of motion."""

    @property
    def has_regression(self) -> bool:
        return True  # drawn measures have no noise

    def series_of_each(self, windows: Windows) -> Floats:
        ends, onset = self.ends(windows), windows.onset
        traces = windows.trace(ends, self.motion, 0, self.highpass_hz, once=self.highpass_once)
        before = traces[max(0, onset - round(NOISE_S * windows.rate_hz)) : onset]
        noise = np.sqrt(np.einsum("ij,ij->j", before, before) / max(len(before), 1))
        return running_peaks(traces, onset, ends) / np.maximum(noise, 1e-12)
