"""The measures that every run reports, whatever its algorithm uses."""

from collections.abc import Sequence

import numpy as np

from eewsim.processing.measures import Measure, Peak, TauC, TauP
from eewsim.processing.record import Record
from eewsim.processing.window import ticks_in
from eewsim.processing.windows import in_windows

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
    return standard_measures_of_each([(record, pick_s)])[0]


def standard_measures_of_each(picks: Sequence[tuple[Record, float]]) -> list[dict[str, float]]:
    """The same for several picks, each a record and a time, which is quicker than one by one."""
    values = np.full((len(picks), len(STANDARD_MEASURES)), np.nan)
    longest_first = sorted(enumerate(STANDARD_MEASURES.values()), key=lambda column: -column[1].window_s)
    for positions, windows in in_windows(picks, STANDARD_WINDOW_S):
        whole_ticks = np.array(windows.spoiled_at())[:, 0]
        for column, measure in longest_first:
            whole = ticks_in(measure.window_s) < whole_ticks
            values[positions, column] = np.where(whole, measure.series_of_each(windows)[-1], np.nan)
    return [dict(zip(STANDARD_MEASURES, row, strict=True)) for row in values.tolist()]
