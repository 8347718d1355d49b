"""Refit the presets uredas, front-detection, subnetwork, jma, slip-weakening and neural to synthetic records, in place.

Run `python tools/fit_presets.py` after a change to the waveform model or to these presets' measures.
"""

import json
import math
import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from ruamel.yaml import YAML
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPRegressor
from threadpoolctl import threadpool_limits

from eewsim.algorithms.magnitude.estimator import NEAREST_KM
from eewsim.algorithms.magnitude.perceptron import WEIGHTS_FILE, inputs_of
from eewsim.algorithms.presets.building import FOLDER, build_systems
from eewsim.algorithms.readings import Reading
from eewsim.algorithms.system import System
from eewsim.arrays import Floats
from eewsim.earth.geography.geodesy import destination
from eewsim.earth.sources.earthquake import make_earthquake
from eewsim.earth.traveltimes.tables import travel_times
from eewsim.earth.traveltimes.velocity import VELOCITY_MODELS
from eewsim.processing.detection import detect
from eewsim.processing.record import LEAD_S, Record
from eewsim.randomness import generator
from eewsim.scenario.design import Station
from eewsim.scenario.schema.equipment import SENSORS
from eewsim.scenario.schema.physics import PROFILES
from eewsim.signals.synthetic import Synthesizer

SEED = 900_000
"""No test or document scores a seed from here up."""
EARTHQUAKES = 1200
MAGNITUDES, DEPTHS_KM, FARTHEST_KM = (2.5, 8.0), (3.0, 20.0), 150.0
NEAR_FAULT_KM = 30.0
SENSOR_MIX = ("accelerometer",) * 6 + ("broadband", "mems")
"""The stations of one earthquake. Only the neural network learns from the last two."""
P_SATURATES = 6.5
HIDDEN = (16, 8)
ENERGY_AT_KM, ENERGY_MAGNITUDES = 25.0, (5.5, 6.0)


class Sample(NamedTuple):
    """What one station made of an earthquake, with the truth."""

    magnitude: float
    epicentral_km: float
    hypocentral_km: float
    p_s: float
    s_minus_p_s: float
    sensor: str
    reading: Any = None


def records(farthest_km: float = FARTHEST_KM, near_field: bool = False) -> Iterator[tuple[Sample, Record]]:
    """Crustal earthquakes, all magnitudes equally often, each at new stations that crowd towards it."""
    times = travel_times(VELOCITY_MODELS["iasp91"])
    synthesizer = Synthesizer(times, PROFILES["california"])
    count = len(SENSOR_MIX)
    for number in range(EARTHQUAKES):
        draw = generator(SEED, "fit", number)
        magnitude, depth_km = draw.uniform(*MAGNITUDES), draw.uniform(*DEPTHS_KM)
        quake = make_earthquake(SEED, f"fit-{number}", 0.0, 0.0, depth_km, magnitude, tectonic="crustal")
        distance_km = draw.uniform(1.0, math.sqrt(farthest_km), count) ** 2
        lat, lon = destination(0.0, 0.0, draw.uniform(0, 360, count), distance_km)
        vs30_m_s = 500 * np.exp(draw.normal(0, 0.3, count))
        stations = [
            Station(f"{number}.{k}", lat[k], lon[k], vs30_m_s=vs30_m_s[k], sensor=SENSORS[name])
            for k, name in enumerate(SENSOR_MIX)
        ]
        p_s, s_s = times.p_s(depth_km, distance_km), times.s_s(depth_km, distance_km)
        array = synthesizer.prepare(stations, near_field)
        made = synthesizer.record(quake, array, range(count), p_s - LEAD_S, p_s + 32)
        for k, record in enumerate(made):
            km = distance_km[k]
            yield (
                Sample(magnitude, km, math.hypot(km, depth_km), p_s[k], s_s[k] - p_s[k], SENSOR_MIX[k]),
                record,
            )


def first_reading(system: System, sample: Sample, record: Record) -> Reading | None:
    """The whole of the first pick, if the preset would accept it and, for a picker, if it is P."""
    for detection in detect(record, system.plan)[:1]:
        whole_tick = min(detection.gap_tick, detection.clip_tick) - 1
        reading = Reading(0, detection.pick_s, system.plan.rows, detection.series, whole_tick)
        on_time = system.trigger.floor_cm_s2 or abs(detection.pick_s - sample.p_s) < 1.0
        if on_time and all(check.accepts_pick(reading) for check in system.checks.values()):
            return reading
    return None


def regress(label: str, y: Sequence[float], *columns: Sequence[float]) -> Floats:
    """Least squares: the intercept, then a slope for each column."""
    table = np.column_stack([y, np.ones(len(y)), *columns])
    table = table[np.isfinite(table).all(axis=1)]
    coefficients = np.linalg.lstsq(table[:, 1:], table[:, 0])[0]
    print(f"{label}: {len(table)} records, scatter {np.std(table[:, 0] - table[:, 1:] @ coefficients):.2f}")
    return coefficients


def logs(samples: Sequence[Sample], measure: str, until_s_wave: bool = False, min_s: float = 0.0) -> Floats:
    windows_s = [max(s.s_minus_p_s, min_s) if until_s_wave else 1e6 for s in samples]
    return np.log10(
        [s.reading.p_value(measure, within_s) for s, within_s in zip(samples, windows_s, strict=True)]
    )


def fit_amplitude(label: str, samples: Sequence[Sample], relation: Any) -> dict[str, Any]:
    """Amplitude is regressed on magnitude and distance, and then turned round, so that means are unbiased."""
    (measure,) = relation.slopes
    samples = [s for s in samples if s.magnitude <= P_SATURATES or not relation.until_s_wave]
    intercept, per_magnitude, per_distance = regress(
        f"{label}, log amplitude",
        logs(samples, measure, relation.until_s_wave, relation.min_s),
        [s.magnitude for s in samples],
        np.log10([max(s.hypocentral_km, NEAREST_KM) for s in samples]),
    )
    return {
        "slopes": {measure: 1 / per_magnitude},
        "log_hypocentral": -per_distance / per_magnitude,
        "intercept": -intercept / per_magnitude,
    }


def fit_distance(system: Any, samples: Sequence[Sample]) -> dict[str, Any]:
    measures = list(system.locator.distance.slopes)
    intercept, *slopes = regress(
        f"{system.name}, log distance",
        np.log10([s.epicentral_km for s in samples]),
        *(logs(samples, measure) for measure in measures),
    )
    return {"distance": {"slopes": dict(zip(measures, slopes, strict=True)), "intercept": intercept}}


def fit_uredas(system: Any, samples: Sequence[Sample]) -> dict[str, Any]:
    (measure,) = system.magnitude.relations["period"].slopes
    near = [s for s in samples if s.epicentral_km <= system.reach_km[0]]
    intercept, slope = regress("uredas, log period", logs(near, measure), [s.magnitude for s in near])
    period = {"slopes": {measure: 1 / slope}, "intercept": -intercept / slope}
    return {"locator": fit_distance(system, samples), "magnitude": {"relations": {"period": period}}}


def fit_phases(system: Any, samples: Sequence[Sample]) -> dict[str, Any]:
    near = [s for s in samples if s.epicentral_km <= 100]
    relations = {name: getattr(system.magnitude, name) for name in ("p_wave", "s_wave")}
    fitted = {name: fit_amplitude(f"{system.name} {name}", near, r) for name, r in relations.items() if r}
    return {"magnitude": fitted}


def fit_jma(system: Any, samples: Sequence[Sample]) -> dict[str, Any]:
    return {"locator": fit_distance(system, samples)}


def fit_front_detection(system: Any, samples: Sequence[Sample]) -> dict[str, Any]:
    (measure,) = system.decision.thresholds
    near = [s for s in samples if 5.0 <= s.magnitude <= 6.5 and 10 <= s.epicentral_km <= 60]
    coefficients = regress(
        "front-detection, log energy",
        logs(near, measure),
        [s.magnitude for s in near],
        np.log10([s.epicentral_km for s in near]),
    )
    levels = [10 ** (coefficients @ [1, m, math.log10(ENERGY_AT_KM)]) for m in ENERGY_MAGNITUDES]
    return {"decision": {"thresholds": {measure: levels}}}


def train(system: Any, samples: Sequence[Sample]) -> dict[str, Any]:
    """The network's layers, with the scaling of its inputs folded into the first."""
    measures, (least_s, most_s) = list(system.measures), system.magnitude.seconds
    draw = generator(SEED, "training")
    rows = []
    for sample in samples:
        for seconds in draw.uniform(least_s, most_s + 1, 4).clip(max=min(most_s, sample.reading.p_seconds)):
            # The centre knows the distance only roughly.
            distance_km = sample.epicentral_km * math.exp(draw.normal(0, 0.15))
            if seconds >= least_s:
                rows.append([sample.magnitude, *inputs_of(sample.reading, measures, seconds, distance_km)])
    table = np.array(rows)[np.isfinite(rows).all(axis=1)]
    mean, spread = table.mean(axis=0), table.std(axis=0)
    scaled, held_out = (table - mean) / spread, len(table) // 10
    model = MLPRegressor(
        hidden_layer_sizes=HIDDEN,
        activation="tanh",
        solver="lbfgs",
        alpha=3.0,
        max_iter=300,
        random_state=SEED,
    )
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        model.fit(scaled[held_out:, 1:], scaled[held_out:, 0])
    error = spread[0] * np.std(model.predict(scaled[:held_out, 1:]) - scaled[:held_out, 0])
    print(f"neural, magnitude: {len(samples)} records, scatter {error:.2f} on the tenth held out")
    weights, biases = model.coefs_, model.intercepts_
    weights[0] = weights[0] / spread[1:, None]
    biases[0] = biases[0] - mean[1:] @ weights[0]
    weights[-1], biases[-1] = weights[-1] * spread[0], biases[-1] * spread[0] + mean[0]
    layers = [
        {"weights": w.round(4).tolist(), "biases": b.round(4).tolist()}
        for w, b in zip(weights, biases, strict=True)
    ]
    return {"measures": measures, "layers": layers}


def put(keys: Any, fitted: Mapping[str, Any] | Sequence[float]) -> None:
    """Change values where they stand, so that the file keeps its layout and comments."""
    for name, value in fitted.items() if isinstance(fitted, Mapping) else enumerate(fitted):
        if isinstance(value, Mapping | list):
            put(keys[name], value)
        else:
            keys[name] = float(f"{value:.3g}")


def main() -> None:
    fits = {
        "uredas": fit_uredas,
        "front-detection": fit_front_detection,
        "subnetwork": fit_phases,
        "jma": fit_jma,
        "slip-weakening": fit_phases,
    }
    systems = {name: build_systems({"preset": name})[0] for name in (*fits, "neural")}
    samples: dict[str, list[Sample]] = defaultdict(list)
    for near_field, farthest_km in ((False, FARTHEST_KM), (True, NEAR_FAULT_KM)):
        alike = {name: system for name, system in systems.items() if system.needs_near_field == near_field}
        for sample, record in records(farthest_km, near_field):
            for name, system in alike.items():
                low, high = system.magnitude_range or MAGNITUDES
                usual = name == "neural" or sample.sensor == SENSOR_MIX[0]
                if (
                    usual
                    and low <= sample.magnitude <= high
                    and (reading := first_reading(system, sample, record))
                ):
                    samples[name].append(sample._replace(reading=reading))
    yaml = YAML()
    yaml.width = 200
    for name, fit in fits.items():
        keys = yaml.load(FOLDER / f"{name}.yaml")
        put(keys, fit(systems[name], samples[name]))
        yaml.dump(keys, FOLDER / f"{name}.yaml")
    WEIGHTS_FILE.write_text(json.dumps(train(systems["neural"], samples["neural"])) + "\n", encoding="utf-8")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
