"""Fit the waveform model's free parameters to real records and to ground-motion models.

    python tools/fit_waveforms.py RECORDS_DIR [ROUNDS]

It rewrites the constants named in `PARAMETERS`, and prints what is left of each misfit. With 0 rounds it only prints.
No paper's magnitude error takes part: those are the test. Run `fit_shaking_times.py` before and after it.

Some values are not fitted here. The horizontal coda's strength, corner and length, and the share of P on the
horizontals, were set by trial, until records passed intensity 5 when sites do. The pulses' shapes follow the
point-source S spectrum (Boore 2003), and the ground noise under accelerometers the seconds before P in the records.
The `japan` profile's wider scatters were set by trial against Lockman & Allen (2007) and Sokolov et al. (2009).
"""

import re
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import least_squares

from eewsim.algorithms.presets.building import build_systems
from eewsim.earth.shaking.duration import significant_duration_s
from eewsim.earth.shaking.intensity import G_CM_S2
from eewsim.earth.sources import cascade
from eewsim.processing.record import LEAD_S
from eewsim.processing.window import Window
from eewsim.signals import path, scattering, site
from eewsim.validation import records, replays, waveforms
from eewsim.validation.bench import default_synthesizer, measure_synthetics

SEED, DRAWS, SIZE = 11, 5, 5
# Module, name, position in a tuple, and a prior: its mean and sigma. All but the stress drops are fitted in ln.
PARAMETERS = [
    *((cascade, "CRUSTAL_STRESS", k, mean, 0.3) for k, mean in ((0, -0.4), (1, -0.2), (4, 0.0))),
    *((cascade, "INTERFACE_STRESS", k, mean, 0.3) for k, mean in enumerate((-0.3, -0.3, 0.0, 0.3))),
    *((cascade, "INTRASLAB_STRESS", k, mean, 0.3) for k, mean in enumerate((-0.3, -0.2, 0.0))),
    (cascade, "STAGE_DELAY_S", None, 0.8, 0.4),
    (cascade, "STAGE_DELAY_POWER", None, 1.2, 0.2),
    (cascade, "STAGE_DELAY_SIGMA", None, 0.3, 0.3),
    (cascade, "STAGE_SLOWNESS", None, 1.0, 0.2),
    (cascade, "STAGE_PATCH_MOMENT", None, 0.7, 0.5),
    (path, "P_SPREADING", None, 1.15, 0.1),
    (path, "VERTICAL_LOSS", None, 0.6, 0.4),
    (path, "P_CORNER", None, 1.5, 0.25),
    (path, "P_SCATTERED_UP", None, 0.8, 0.2),
    (path, "SUBDUCTION_Q", None, 1.8, 0.4),
    (site, "VERTICAL_KAPPA", None, 0.8, 0.4),
    (site, "VERTICAL_AMPLIFICATION", None, 0.5, 0.4),
    (site, "VERTICAL_WITHIN_EVENT", None, 0.7, 0.25),
    (site, "VERTICAL_TERM_LOW", None, 1.0, 0.5),
    (site, "VERTICAL_TERM_HIGH", None, 1.0, 0.3),
    (scattering, "VERTICAL_CODA_STRENGTH", None, 2.5, 0.4),
    (scattering, "VERTICAL_CODA_CORNER_HZ", None, 1.0, 0.5),
    (scattering, "VERTICAL_CODA_TIME", None, 0.25, 0.5),
]
IN_LN = np.array([position is None for _, _, position, _, _ in PARAMETERS])
SIGMAS = np.array([row[4] for row in PARAMETERS])
# How far one earthquake's mean may be off, in log10.
EVENT_SIGMAS = {"pd": 0.25, "pa": 0.25, "tau": 0.13, "duration": 0.08}
MEAN_SIGMAS = (0.04, 0.008)
"""Of the mean over earthquakes: for most measures, and for periods, 0.1 of which is 0.7 in magnitude."""
MAGNITUDES = {
    "crustal": (3.0, 4.0, 5.0, 6.0, 7.0, 8.0),
    "interface": (5.0, 6.5, 8.0, 9.0),
    "intraslab": (5.0, 6.5, 7.5),
}
RJB_KM = np.repeat([10.0, 35.0, 100.0], 2)
SHARES = (0.1, 0.25, 0.5, 0.8)


def values_of(free: np.ndarray) -> np.ndarray:
    return np.where(IN_LN, np.exp(free), free)


def free_of(values: list[float]) -> np.ndarray:
    return np.where(IN_LN, np.log(np.abs(values) + 1e-12), values)


def use(free: np.ndarray) -> None:
    for (module, name, position, _, _), value in zip(PARAMETERS, values_of(free).tolist(), strict=True):
        old = getattr(module, name)
        setattr(module, name, value if position is None else (*old[:position], value, *old[position + 1 :]))
    cascade.grow_cascade.cache_clear()


def of_records(real: pd.DataFrame) -> dict[str, tuple[float, float]]:
    """Each earthquake's mean residuals; their mean, their trend with distance, and their scatter."""
    measures = [name for name in records.TOLERANCES if not name.startswith("pg")]
    table = pd.concat(
        [records.simulated(rows, measures, SEED, DRAWS) for _, rows in real.groupby("event_id")]
    )
    found = {}
    for name, own in table.groupby("measure"):
        sigma = next(value for start, value in EVENT_SIGMAS.items() if name.startswith(start))
        by_draw = own.groupby(["event_id", "draw"])["residual"]
        events = own.groupby("event_id")["residual"].mean()
        found |= {f"{name} {event_id}": (value, sigma) for event_id, value in events.items()}
        found[f"{name} mean"] = (events.mean(), MEAN_SIGMAS[name.startswith("tau")])
        own = own.assign(within=own["residual"] - by_draw.transform("mean"))
        by_station = own.groupby(["event_id", "station"])
        # The real records scatter about the mean of the draws as one more draw should.
        ours = np.sqrt(by_station["within"].var().mean())
        theirs = np.sqrt(max(by_station["within"].mean().var() - ours**2 / DRAWS, 1e-4))
        found[f"{name} scatter within"] = (ours - theirs, 0.03)
        ours = np.sqrt(by_draw.mean().groupby("event_id").var().mean())
        found[f"{name} scatter between"] = (ours - np.sqrt(max(events.var() - ours**2 / DRAWS, 1e-4)), 0.08)
        far = np.log10(np.hypot(own["epicentral_km"], 10))
        far -= far.groupby(own["event_id"].to_numpy()).transform("mean")
        found[f"{name} trend"] = (np.polyfit(far, own["within"], 1)[0], sigma)
    return found


def of_models() -> dict[str, tuple[float, float]]:
    """Unscaled peaks against the ground-motion models, and durations against Afshari & Stewart's."""
    synthesizer, rows = default_synthesizer(scaled=False), []
    for tectonic, magnitudes in MAGNITUDES.items():
        for quake in waveforms.earthquakes(SEED, SIZE, magnitudes, tectonic):
            stations = waveforms.stations_at(quake, *waveforms.around_rupture(quake, RJB_KM))
            ours = measure_synthetics(synthesizer, quake, stations)
            model = synthesizer.shaking(quake, synthesizer.prepare(stations).places)
            ratios = {
                "pga": ours["pga_cm_s2"] / G_CM_S2 / model.pga_g,
                "pgv": ours["pgv_cm_s"] / model.pgv_cm_s,
            }
            if tectonic == "crustal":
                lasts_s = significant_duration_s(
                    quake.magnitude, model.rrup_km, 500.0, quake.rupture.rake_deg
                )
                ratios["duration"] = ours["duration_5_95_s"] / lasts_s
            for name, ratio in ratios.items():
                label = f"{name} {tectonic} M{quake.magnitude:g}"
                rows += [(f"{label} {km:g} km", r) for km, r in zip(RJB_KM, np.log10(ratio), strict=True)]
    means = pd.DataFrame(rows).groupby(0)[1].mean()
    return {name: (value, 0.25 if name.startswith("duration") else 0.18) for name, value in means.items()}


def of_envelopes() -> dict[str, tuple[float, float]]:
    """P against the envelopes of Cua & Heaton (2007), and the rise of shaking against that at sites."""
    (system,) = build_systems({"preset": "virtual-seismologist"})
    envelopes = {name: e for name, e in system.magnitude.likelihood.envelopes.items() if e.phase == "p"}
    synthesizer, rows = default_synthesizer(), []
    for quake in waveforms.earthquakes(SEED, 2 * SIZE, (3.0, 4.0, 5.0, 6.0, 7.0)):
        array = synthesizer.prepare(waveforms.stations_at(quake, *waveforms.around_epicentre(quake, RJB_KM)))
        model, everyone = synthesizer.shaking(quake, array.places), range(len(array))
        end_s = synthesizer.strong_shaking_end_s(quake, array, everyone)
        made = synthesizer.record(quake, array, everyone, model.p_arrival_s - LEAD_S, end_s)
        for k, record in enumerate(made):
            p_s, km, label = model.p_arrival_s[k], RJB_KM[k], f"M{quake.magnitude:g} {RJB_KM[k]:g} km"
            window = Window(record, p_s, model.s_arrival_s[k] - p_s - 0.1)
            for name, e in envelopes.items() if quake.magnitude < 6 and km < 100 else ():
                r = np.hypot(km, 3) + e.c1 * (np.arctan(quake.magnitude - 5) + 1.4) * np.exp(
                    e.c2 * (quake.magnitude - 5)
                )
                expected = e.a * quake.magnitude + e.b * r + e.d * np.log10(r) + e.e
                rows.append(
                    (
                        f"{name} {label}",
                        np.log10(system.measures[e.measure].series(window)[-1]) - expected,
                        0.2,
                    )
                )
            window, site_k = (
                Window(record, p_s, end_s[k] - p_s),
                synthesizer.shaking(quake, array.places[[k]]),
            )
            for measure, motion in (("pga_g", "acceleration"), ("pgv_cm_s", "velocity")) * (
                quake.magnitude > 4
            ):
                pair = np.abs([window.trace(motion, c)[window.onset :] for c in (1, 2)])
                running = np.sqrt(np.maximum.accumulate(pair, axis=1).prod(axis=0))
                for share in SHARES:
                    site_s = site_k.exceedance_s(measure, share * getattr(site_k, measure)[0])[0]
                    late_s = p_s + running.searchsorted(share * running[-1]) / record.rate_hz - site_s
                    rows.append(
                        (
                            f"rise {measure} {share} {label}",
                            np.clip(late_s, -3 - km / 20, 3 + km / 20),
                            0.4 + km / 70,
                        )
                    )
    means = pd.DataFrame(rows).groupby(0).mean()
    return {name: (value, sigma) for name, value, sigma in means.itertuples()}


def misfits(real: pd.DataFrame, free: np.ndarray) -> pd.DataFrame:
    use(free)
    found = of_records(real) | of_models() | of_envelopes()
    return pd.DataFrame.from_dict(found, orient="index", columns=["residual", "sigma"])


def improved(free: np.ndarray, now: np.ndarray, slopes: np.ndarray) -> np.ndarray:
    """One damped step of Gauss and Newton."""
    prior = free_of([row[3] for row in PARAMETERS])

    def misfit(new: np.ndarray) -> np.ndarray:
        errors = now + slopes @ (new - free)
        errors /= (
            1 + errors**2 / 4
        ) ** 0.25  # an odd earthquake's errors count by their size, not their square
        return np.concatenate([errors, 2 * (new - prior) / SIGMAS, (new - free) / SIGMAS])

    return least_squares(misfit, free).x


def write(free: np.ndarray) -> None:
    use(free)
    for module, name, position, _, _ in PARAMETERS:
        value, file = getattr(module, name), Path(module.__file__)
        text = repr(round(value, 2) if position is None else tuple(round(part, 2) for part in value))
        source, count = re.subn(rf"(?m)^{name} = (\(.*?\)|\S+)", f"{name} = {text}", file.read_text("utf-8"))
        assert count == 1, name
        file.write_text(source, "utf-8")


def main(folder: str, rounds: str = "3") -> None:
    tables = [replays.replayed(Path(folder, name)) for name in records.FITTED_EARTHQUAKES]
    real = replays.real_records(Path(folder), pd.concat(tables, ignore_index=True))
    free = free_of(
        [getattr(m, name) if k is None else getattr(m, name)[k] for m, name, k, _, _ in PARAMETERS]
    )
    now = misfits(real, free)
    with ProcessPoolExecutor() as pool:
        for _ in range(int(rounds)):
            print(f"rms misfit {np.sqrt(((now['residual'] / now['sigma']) ** 2).mean()):.3f}", flush=True)
            steps = 0.6 * SIGMAS
            tried = pool.map(partial(misfits, real), free + np.diag(steps))
            slopes = np.array(
                [(each["residual"] - now["residual"])[now.index] / now["sigma"] for each in tried]
            )
            for _ in range(2):  # the slopes cost most, and serve twice
                scaled = (now["residual"] / now["sigma"]).to_numpy()
                free = improved(free, scaled, np.nan_to_num(slopes.T) / steps)
                now = misfits(real, free).reindex(now.index).fillna(now)
            write(free)
    print(now["residual"].round(2).to_string())


if __name__ == "__main__":
    main(*sys.argv[1:])
