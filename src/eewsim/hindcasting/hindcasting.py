"""A hindcast from start to finish, with no file written."""

from numbers import Integral
from typing import Any

import pandas as pd
from scipy.stats import binom

from eewsim.errors import Problem, Warn, refuse
from eewsim.execution.checking import warnings_for
from eewsim.execution.running import Progress
from eewsim.hindcasting import comparing
from eewsim.hindcasting.fitting import Fitter
from eewsim.hindcasting.measures import MEASURES
from eewsim.hindcasting.outcome import BEFORE_FIT, FITTED, HELD_OUT, WHOLE_LOG, Hindcast
from eewsim.hindcasting.study import Study
from eewsim.scenario.loading.overrides import Overrides
from eewsim.scenario.loading.reading import LoadedScenario, Written
from eewsim.world.world import load_scenario

DEFAULT_DRAWS, MOST_DRAWS = 20, 10_000


def hindcast_tables(
    scenario: Written, overrides: Overrides = (), draws: int = DEFAULT_DRAWS, workers: int | None = None
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The table of `hindcast.csv` with each earthquake's own columns beside it, and the single draws."""
    found = hindcast_of(prepare(load_scenario(scenario, overrides), None, draws, workers), draws)
    return found.table.merge(found.earthquakes.drop(columns="absurd"), on="event_id"), found.draws


def prepare(
    loaded: LoadedScenario,
    network: str | None,
    draws: int,
    workers: int | None,
    progress: Progress | None = None,
) -> Study:
    """Check what was asked for, and read the scenario's files and the log."""
    if not isinstance(draws, Integral) or not 1 <= draws <= MOST_DRAWS:
        raise refuse(
            f"{draws} is out of range", f"Give a whole number from 1 to {MOST_DRAWS:,}.", place="--draws"
        )
    if workers is not None and workers < 1:
        raise refuse("must be 1 or more", "Leave it out to use all cores.", place="--workers")
    return Study(loaded, network, workers, progress)


def hindcast_of(study: Study, draws: int, fit: bool = False, warn: Warn = lambda _: None) -> Hindcast:
    """Simulate each of a log's earthquakes `draws` times. With `fit`, on settings fitted to its first half."""
    log, fitter = study.log, Fitter(study, draws) if fit else None
    warnings = _warnings(study, draws)
    warn(warnings)
    earthquakes = log.earthquakes
    of_fit: dict[str, Any] = {}
    if fitter is None:
        study.expect(len(earthquakes) * draws)
        simulated = study.draws(earthquakes.index, draws)
        table, samples = comparing.comparison(log, simulated), {WHOLE_LOG: simulated}
    else:
        found = fitter.fit()
        found.warnings += study.left_out_of(found.settings)
        warn(found.warnings)
        warnings, simulated = [*warnings, *found.warnings], found.draws
        first, second = log.halves()
        samples = {
            HELD_OUT: simulated[simulated["event_id"].isin(second)],
            BEFORE_FIT: found.draws_before,
            FITTED: simulated[simulated["event_id"].isin(first)],
        }
        sample = dict.fromkeys(first, FITTED) | dict.fromkeys(second, HELD_OUT)
        earthquakes = earthquakes.assign(sample=earthquakes.index.map(sample))
        table = comparing.comparison(log, simulated)
        table["sample"] = table["event_id"].map(sample)
        of_fit = {
            "fit": pd.DataFrame(found.rows),
            "fit_trials": pd.DataFrame(found.trials),
            "fitted": study.changed(found.settings),
        }
    tables = {
        name: table if name == WHOLE_LOG else comparing.comparison(log, own) for name, own in samples.items()
    }
    summary = _stacked({name: comparing.summary(log, tables[name], own) for name, own in samples.items()})
    warn(narrow := _too_narrow(summary, draws))
    return Hindcast(
        name=study.world.name,
        network=study.design.name,
        log_name=log.file.name,
        draw_count=draws,
        table=table,
        summary=summary,
        misses=_stacked({name: comparing.misses(log, own) for name, own in tables.items()}),
        earthquakes=earthquakes.reset_index(),
        draws=simulated,
        warnings=[*warnings, *narrow],
        **of_fit,
    )


def _stacked(by_sample: dict[str, pd.DataFrame]) -> pd.DataFrame:
    rows = [{"sample": name, **row} for name, table in by_sample.items() for row in table.to_dict("records")]
    return pd.DataFrame(rows, columns=["sample", *next(iter(by_sample.values())).columns])


def _warnings(study: Study, draws: int) -> list[Problem]:
    world, least = study.world, comparing.LEAST_DRAWS_FOR_RANGE
    warnings = [*warnings_for(world), *study.log.warnings]
    if study.design_count > 1:
        cause = f"the log is compared with {study.design.name}, the first of {study.design_count} designs"
        warnings.append(Problem(cause, "Name the real one with --network.", world.path))
    if draws < least:
        cause = f"with {draws}, a range can hold only {(draws - 1) / (draws + 1):.0%} of values, and not 80%"
        warnings.append(Problem(cause, f"Give {least} or more.", place="--draws"))
    if world.signals == "arrivals" and not set(study.log.observed) <= set(study.log.missed):
        cause = "with `signals: arrivals` alerts carry the true source, so only their times can be compared"
        warnings.append(Problem(cause, "Use `signals: waveform`.", world.path))
    return list(dict.fromkeys(warnings))


def _too_narrow(summary: pd.DataFrame, draws: int) -> list[Problem]:
    """A warning if, even after a fit, the ranges hold fewer of the held-out values than chance allows."""
    expected = min(0.8, (draws - 1) / (draws + 1))
    rows = summary[
        (summary["sample"] == HELD_OUT) & (summary["position"] == "all") & (summary["compared"] > 0)
    ]
    failing = [
        f"{MEASURES[row['measure']].label.lower()} {row['within_range']:.0%}"
        for row in rows.to_dict("records")
        if binom.cdf(round(row["within_range"] * row["compared"]), row["compared"], expected) < 0.01
    ]
    cause = f"After the fit, the 80% ranges hold too few of the second half's values: {', '.join(failing)}"
    return (
        [Problem(cause, "The real system differs in ways that the fitted scenario lacks.")] if failing else []
    )
