"""The measures that every run reports, whatever its algorithm uses."""

import math

from eewsim.processing.measures import Measure, Peak, TauC, TauP
from eewsim.processing.record import Record
from eewsim.processing.window import Window, ticks_in

STANDARD_WINDOW_S = 4.0
STANDARD_MEASURES: dict[str, Measure] = {
    "pd3_cm": Peak(window_s=3.0),
    "pd4_cm": Peak(window_s=4.0),
    "tau_c3_s": TauC(window_s=3.0),
    "tau_p_10hz_2s": TauP(lowpass_hz=10.0, window_s=2.0),
    "tau_p_3hz_4s": TauP(lowpass_hz=3.0, window_s=4.0),
}


def standard_measures(record: Record, pick_s: float) -> dict[str, float]:
    """Each measure over its whole window, cut neither at S nor at clipping. NaN if data are missing in it."""
    window = Window(record, pick_s, STANDARD_WINDOW_S)
    whole_ticks, _ = window.spoiled_at()
    return {
        name: float(measure.series(window)[-1]) if ticks_in(measure.window_s) < whole_ticks else math.nan
        for name, measure in STANDARD_MEASURES.items()
    }
