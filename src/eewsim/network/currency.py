"""How current a centre's data are from each station."""

from collections.abc import Callable

import numpy as np
from numba import njit

from eewsim.arrays import Floats, Ints
from eewsim.network.packets import last_usable_s
from eewsim.network.telemetry import Telemetry, Uplink, WaveformStream


class Currency:
    """The time up to which a centre has each station's data by now, on that station's clock."""

    def __init__(self, telemetry: Telemetry, processing_at: str, now_s: Callable[[], float]) -> None:
        self._telemetry, self._processing_at, self._now_s = telemetry, processing_at, now_s
        self._paths: dict[int, tuple[Uplink, float]] = {}
        self._streams = np.empty((len(telemetry.design.stations), 2, 0))
        """The packets of the stations that have been asked about together, padded with infinity."""
        self._errors_s = np.full(len(self._streams), np.nan)
        """The error of each of those stations' clocks."""

    def __call__(self, station: int) -> float:
        uplink, error_s = self._paths.get(station) or self._path(station)
        return uplink.current_to(self._now_s()) + error_s

    def each(self, stations: Ints) -> Floats:
        """The same for many."""
        for station in stations[np.isnan(self._errors_s[stations])].tolist():
            self._gather(station)
        times_s = _last_usable_s(self._streams, stations, self._now_s()) + self._errors_s[stations]
        for k in np.flatnonzero(np.isnan(times_s)).tolist():  # those that send results, and no packets
            times_s[k] = self(stations.item(k))
        return times_s

    def _path(self, station: int) -> tuple[Uplink, float]:
        telemetry = self._telemetry
        error_s = telemetry.conditions.stamp_error_s(station, telemetry.design.stations[station])
        self._paths[station] = telemetry.uplink(station, self._processing_at), error_s
        return self._paths[station]

    def _gather(self, station: int) -> None:
        uplink, error_s = self._paths.get(station) or self._path(station)
        if isinstance(uplink, WaveformStream):
            if (lacking := uplink.times_s.shape[1] - self._streams.shape[2]) > 0:
                self._streams = np.pad(
                    self._streams, ((0, 0), (0, 0), (0, lacking + 8)), constant_values=np.inf
                )
            self._streams[station, :, : uplink.times_s.shape[1]] = uplink.times_s
            self._errors_s[station] = error_s


@njit(cache=True)
def _last_usable_s(streams_s: Floats, stations: Ints, now_s: float) -> Floats:
    out = np.empty(stations.size)
    for k in range(stations.size):
        out[k] = last_usable_s(streams_s[stations[k]], now_s)
    return out
