"""Many picks side by side get what each would get alone."""

from itertools import product

import numpy as np
import pytest

from eewsim.algorithms.presets.building import build_systems, preset_names
from eewsim.processing.detection import detect, detect_each
from eewsim.processing.record import Record
from eewsim.processing.window import Window
from eewsim.processing.windows import in_windows


def awkward_records():
    """Of several rates, kinds and lengths, with offsets; some begin late, have a gap, or clip."""
    draws, records = np.random.default_rng(4), []
    kinds = product((100.0, 40.0), ("acceleration", "velocity"), (1, 3), (12.0, 10.0, 4.0), (0.6, 3.0, 20.0))
    for n, (rate_hz, quantity, components, quiet_s, loud_s) in enumerate(kinds):
        samples = 0.01 * draws.standard_normal((components, round((quiet_s + loud_s) * rate_hz)))
        onset = round(quiet_s * rate_hz)
        samples[:, onset:] *= 2000
        if n % 4 == 1:
            samples[:, onset + 15 : onset + 20] = np.nan
        clip_level = 30.0 if n % 5 == 2 else np.inf
        samples = np.clip(samples + 0.3, -clip_level, clip_level).astype(np.float32)
        records.append(Record(-quiet_s, rate_hz, quantity, samples, clip_level))
    return records


@pytest.mark.parametrize("motion", ["acceleration", "velocity", "displacement"])
@pytest.mark.parametrize(("lowpass_hz", "once"), [(None, False), (3.0, False), (3.0, True), (30.0, True)])
def test_each_column_is_the_trace_of_its_own_window(motion, lowpass_hz, once):
    picks, seen = [(record, 0.0) for record in awkward_records()], []
    for positions, windows in in_windows(picks, 4.0):
        last = windows.components - 1
        traces = windows.trace(windows.ends, motion, last, 0.1, lowpass_hz, once)
        for column, position in enumerate(positions):
            window = Window(*picks[position], 4.0)
            alone = window.trace(motion, last, 0.1, lowpass_hz, once)
            np.testing.assert_allclose(traces[: alone.size, column], alone, atol=1e-9 * abs(alone).max())
            assert windows.ticks[column] == window.ends.size
            assert tuple(windows.spoiled_at()[column]) == window.spoiled_at()
        seen += positions
    assert sorted(seen) == list(range(len(picks)))


@pytest.mark.parametrize("preset", sorted(set(preset_names()) - {"ideal", "crowd"}))
def test_no_picks_measures_depend_on_its_companions(preset):
    plan, records = build_systems({"preset": preset})[0].plan, awkward_records()[:36]
    together = detect_each(records, plan)
    assert sum(map(len, together)) > 10
    for record, detections in zip(records, together, strict=True):
        for one, alone in zip(detections, detect(record, plan), strict=True):
            assert (one.pick_s, one.gap_tick, one.clip_tick) == (
                alone.pick_s,
                alone.gap_tick,
                alone.clip_tick,
            )
            np.testing.assert_allclose(one.series, alone.series, rtol=1e-9)
