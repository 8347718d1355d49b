"""What others pay for less: each function returns seconds of one core for one unit of work."""

import time
from collections.abc import Callable

import numpy as np

TRACES, SAMPLES, RATE_HZ = 60, 6000, 100.0


def cpu_s(work: Callable[[], object], repeats: int = 5) -> float:
    """The least of several timings, after one run to warm up."""
    work()
    timings = []
    for _ in range(repeats):
        started_s = time.process_time()
        work()
        timings.append(time.process_time() - started_s)
    return min(timings)


def records() -> np.ndarray:
    return np.random.default_rng(1).standard_normal((TRACES, SAMPLES))


def obspy_earthquake_s() -> float:
    """ObsPy processing 60 ready-made traces of 60 s: no rupture, synthesis, network, location or scores."""
    from obspy import Trace
    from obspy.signal.trigger import recursive_sta_lta

    samples = records()

    def process() -> None:
        for row in samples:
            velocity = Trace(row.copy(), {"sampling_rate": RATE_HZ}).detrend("demean")
            velocity.integrate().filter("highpass", freq=0.075, corners=2)
            velocity.copy().integrate().filter("highpass", freq=0.075, corners=2)
            velocity.copy().filter("lowpass", freq=3.0, corners=2)
            recursive_sta_lta(velocity.data, 5, 500)

    return cpu_s(process)


def taup_earthquake_s() -> float:
    """Two TauP calls, for P at a station and S at a site, from a new depth each time."""
    from obspy.taup import TauPyModel

    model, depths_km = TauPyModel("iasp91"), iter(np.random.default_rng(1).uniform(2, 18, 1000))

    def calls() -> None:
        for _ in range(10):
            depth_km = next(depths_km)
            model.get_travel_times(depth_km, 0.3, ["p", "P"])
            model.get_travel_times(depth_km, 0.9, ["s", "S"])

    return cpu_s(calls, 3) / 10


def scipy_sample_s() -> float:
    """The chain of `obspy_earthquake_s` in SciPy, on all the traces at once."""
    from scipy import integrate, signal

    samples = records()
    high, low = (
        signal.butter(2, hz, kind, fs=RATE_HZ, output="sos") for hz, kind in ((0.075, "high"), (3, "low"))
    )

    def process() -> None:
        centred = samples - samples.mean(axis=1, keepdims=True)
        velocity = signal.sosfilt(high, integrate.cumulative_trapezoid(centred, dx=1 / RATE_HZ, initial=0))
        signal.sosfilt(high, integrate.cumulative_trapezoid(velocity, dx=1 / RATE_HZ, initial=0))
        signal.sosfilt(low, velocity)
        energy = velocity**2
        _ = (
            signal.lfilter([0.2], [1, -0.8], energy) / (signal.lfilter([0.002], [1, -0.998], energy) + 1e-30)
            > 20
        )

    return cpu_s(process, 10) / samples.size
