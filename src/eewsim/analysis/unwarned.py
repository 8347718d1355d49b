"""Why strongly shaken people were not warned in time, by setting a design beside the ideal system."""

import numpy as np
import pandas as pd

from eewsim.analysis.layers.region import sampled_rates
from eewsim.arrays import Floats
from eewsim.results.stored import Run
from eewsim.scenario.delays import Reach
from eewsim.scenario.schema.audience import Delivery
from eewsim.scoring.alert_area import Notice
from eewsim.scoring.assessment import Assessment
from eewsim.scoring.bootstrap import Sample, bounded
from eewsim.scoring.ideal import ideal_forecasts
from eewsim.scoring.people import sampled

CAUSES = ("unwarnable", "delay", "estimate")
MOST_EARTHQUAKES, MOST_PLACES = 300, 2000
LEAST_MAGNITUDE = 4.0
"""The ideal system starts here, where the ground-motion models do."""


def causes_of_unwarned(run: Run, networks: list[str]) -> pd.DataFrame:
    """For each `network`, the share of its unwarned people that each of CAUSES has, with `_low` and `_high`.

    It is for the first user. A large run is judged on a sample of its earthquakes and people.
    """
    world, events = run.world, run.table("events")
    shaking = events[
        (events["network"] == networks[0]) & (events["annual_rate"] * events["people_shaken"] > 0)
    ]
    if shaking.empty:
        return pd.DataFrame()
    rates, places = sampled_rates(shaking, MOST_EARTHQUAKES), sampled(world.population, MOST_PLACES)
    user, synthesizer = next(iter(world.users.values())), world.synthesizer()
    # News of the rupture takes as long to reach the centre as the first alert's did, less the method's own wait.
    lags_s = events.set_index(["network", "event_id"]).eval("alert_s - window_s.fillna(0)")
    people = np.zeros((len(networks), len(CAUSES), len(rates)))
    for column, event_id in enumerate(rates.index):
        quake = run.earthquake(event_id)
        shaken = places[
            Assessment.of(world.shaking(quake, places), places, [], user, Reach(Delivery())).shaken
        ]
        notices = [Notice(*update) for update in ideal_forecasts(quake, synthesizer, LEAST_MAGNITUDE)]
        ideal = Assessment.of(world.shaking(quake, shaken), shaken, notices, user, Reach(Delivery()))
        for row, network in enumerate(networks if len(shaken) else ()):
            own = run.assess(network, event_id, shaken, shaking=ideal.shaking)
            people[row, :, column] = split(own, ideal, lags_s[network, event_id]) @ shaken.people
    sample = Sample(rates.to_numpy(), world.seed, "unwarned", clusters=world.named.clusters(rates.index))
    return pd.DataFrame(
        {"network": network}
        | {
            cause + end: float(np.clip(value, 0.0, 1.0))
            for cause, counts in zip(CAUSES, own, strict=True)
            for end, value in zip(
                ("", "_low", "_high"), bounded(sample.ratio(counts, own.sum(axis=0))), strict=False
            )
        }
        for network, own in zip(networks, people, strict=True)
        if own.any()
    )


def split(own: Assessment, ideal: Assessment, lag_s: float) -> Floats:
    """A row for each of CAUSES: the share of the people at each shaken place whom it leaves unwarned.

    Those whom the ideal system fails are unwarnable. Those whom it would fail if it were `lag_s` late, and had the
    design's delivery, are lost to delay. The rest, and all after no alert, are lost to the estimate.
    """
    spare_s = np.fmax(ideal.exceedance_s - ideal.included_s - own.user.needs_s, -1.0)
    warnable, warned = spare_s >= 0, own.timely_share
    delayed = np.maximum(own.reach.share_within(spare_s - np.nan_to_num(lag_s)), warned)
    return np.array([~warnable * (1 - warned), warnable * (1 - delayed), warnable * (delayed - warned)])
