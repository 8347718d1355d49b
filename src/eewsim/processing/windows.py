"""The samples around many picks, side by side, so that one compiled pass filters or measures them all.

A filter must wait for its own last output, and so cannot be vectorised along time. Across picks it can.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
from numba import njit

from eewsim.arrays import Floats, Ints
from eewsim.processing.filters import (
    AT_REST,
    FUSED,
    RECORDED,
    UNCHANGED,
    Motion,
    Section,
    baseline,
    derivation,
    step,
)
from eewsim.processing.record import Record
from eewsim.processing.window import CLIPPED_SHARE, Window, spoiled_at, tick_ends, window_start

MOST_SAMPLES = 100_000
"""In one trace of all the columns, so that it stays in the processor's cache."""
FEWEST_COLUMNS = 32
"""The compiler's vector loops take this many at a time."""


class Windows:
    """A `Window` in each column. Their records are of one kind, and their picks lie at one position, `onset`."""

    def __init__(self, picks: Sequence[tuple[Record, float]], length_s: float) -> None:
        """Each pick is a record and a time."""
        self._picks, self._length_s = picks, length_s
        record, pick_s = picks[0]
        self.rate_hz, self.quantity, self.components = record.rate_hz, record.quantity, len(record.samples)
        self.onset = window_start(record, pick_s)[1]
        self._samples = [record.samples[:, window_start(record, pick_s)[0] :] for record, pick_s in picks]
        sizes = [samples.shape[1] for samples in self._samples]
        self.ends: Ints = tick_ends(self.onset, length_s, self.rate_hz, max(sizes))
        """Those of the longest. Past its own record's end, a column holds nothing of meaning."""
        self.ticks: Ints = self.ends.searchsorted(sizes, side="right")
        """How many of the `ends` each record reaches."""
        self._traces: dict[tuple[Motion, int], Floats] = {}

    def __len__(self) -> int:
        return len(self._picks)

    @cached_property
    def each(self) -> list[Window]:
        return [Window(record, pick_s, self._length_s) for record, pick_s in self._picks]

    def trace(
        self,
        ends: Ints,
        motion: str,
        component: int = 0,
        highpass_hz: float = 0.075,
        lowpass_hz: float | None = None,
        once: bool = False,
    ) -> Floats:
        """As `Window.trace`, with a column for each pick, up to the last of `ends`."""
        return self._trace(Motion(motion, highpass_hz, lowpass_hz, once), component, ends.item(-1))

    def spoiled_at(self) -> list[list[int]]:
        """`Window.spoiled_at` for each pick."""
        levels = np.array([CLIPPED_SHARE * record.clip_level for record, _ in self._picks])
        return _spoiled_at(self._rows, self.onset, self.ends, self.ticks, levels).tolist()

    @cached_property
    def _rows(self) -> Floats:
        """The samples as they were recorded, by pick, component and time."""
        size = self.ends.item(-1)
        rows = np.zeros((len(self), self.components, size), np.float32)
        for row, samples in zip(rows, self._samples, strict=True):
            row[:, : samples.shape[1]] = samples[:, :size]
        return rows

    def _trace(self, motion: Motion, component: int, size: int) -> Floats:
        if (trace := self._traces.get((motion, component))) is None or len(trace) < size:
            if motion == RECORDED:
                trace = _centred(self._rows, component, self.onset, size)
            else:
                source, section = derivation(motion, self.quantity, self.rate_hz)
                trace = self._trace(source, component, size)
                trace = trace if section is UNCHANGED else _filtered(trace, section)
            self._traces[motion, component] = trace
        return trace[:size]


def in_windows(picks: Sequence[tuple[Record, float]], length_s: float) -> Iterator[tuple[list[int], Windows]]:
    """The windows of any picks, a group at a time, each after its picks' positions in the list."""
    alike: dict[tuple[float, str, int, int], list[tuple[int, int]]] = {}
    for k, (record, pick_s) in enumerate(picks):
        (first, onset), (components, size) = window_start(record, pick_s), record.samples.shape
        length = min(size - first, onset + math.ceil(length_s * record.rate_hz))
        alike.setdefault((record.rate_hz, record.quantity, components, onset), []).append((length, k))
    for members in alike.values():
        members.sort(reverse=True)  # so that few samples are made past the records' ends
        while members:
            count = max(MOST_SAMPLES // max(members[0][0], 1), FEWEST_COLUMNS)
            count = count if len(members) >= count + FEWEST_COLUMNS else len(members)
            positions, members = [k for _, k in members[:count]], members[count:]
            yield positions, Windows([picks[k] for k in positions], length_s)


@njit(cache=True)
def _centred(rows: Floats, component: int, quiet: int, size: int) -> Floats:
    """A column for each row, less the mean of its first `quiet` samples. A gap counts as no motion."""
    offsets, out = np.empty(len(rows)), np.empty((size, len(rows)))
    for column in range(len(rows)):
        offsets[column] = baseline(rows[column, component, :quiet])
    for i in range(size):
        for column in range(len(rows)):
            sample = rows[column, component, i]
            out[i, column] = 0.0 if math.isnan(sample) else sample - offsets[column]
    return out


@njit(cache=True, fastmath=FUSED)
def _filtered(traces: Floats, section: Section) -> Floats:
    """Each column through one section, from rest."""
    out = np.empty(traces.shape)
    for i in range(min(2, len(traces))):
        for k in range(traces.shape[1]):
            memory = (traces[0, k], 0.0, out[0, k], 0.0) if i else AT_REST
            out[i, k] = step(section, memory, traces[i, k])[0]
    for i in range(2, len(traces)):
        for k in range(traces.shape[1]):
            memory = traces[i - 1, k], traces[i - 2, k], out[i - 1, k], out[i - 2, k]
            out[i, k] = step(section, memory, traces[i, k])[0]
    return out


@njit(cache=True)
def _spoiled_at(rows: Floats, onset: int, ends: Ints, ticks: Ints, clip_levels: Floats) -> Ints:
    out = np.empty((len(rows), 2), np.int64)
    for k in range(len(rows)):
        out[k, 0], out[k, 1] = spoiled_at(rows[k, 0], onset, ends[: ticks[k]], clip_levels[k])
    return out
