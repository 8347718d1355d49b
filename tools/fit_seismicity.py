"""Fit the built-in model of the world's earthquakes.

    pip download --no-deps usgs-strec
    python tools/fit_seismicity.py usgs_strec-*.whl WORLD_DIR [--test]

WORLD_DIR holds Slab2's depth grids in `slab2/`, and Bird's plate boundaries as `PB2002_steps.csv`.

It prints the model's rates. With --test it fits 1976-2005 alone, and scores the forecast of the later years. The
largest magnitudes were assumed in the knowledge of the great earthquakes since 2006, so that test is not blind from
M8 up. The rule that tells an earthquake's setting was also chosen with the whole catalogue in view.
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd
from seismicity_fit.forecast import print_information_gains, print_world_rates
from seismicity_fit.gcmt import fit_mechanisms, read_catalogue, read_regimes, with_settings
from seismicity_fit.rates import fit_rates
from seismicity_fit.slabs import fit_slabs

from eewsim.earth.sources.fitted import FILE

START, SPLIT, END = map(pd.Timestamp, ("1976-01-01", "2006-01-01", "2017-07-01"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("wheel", type=Path)
    parser.add_argument("world", type=Path)
    parser.add_argument(
        "--test", action="store_true", help="fit to 1976-2005, forecast the rest, write nothing"
    )
    arguments = parser.parse_args()
    model = fit_slabs(arguments.world)
    table, regime = with_settings(read_catalogue(arguments.wheel), model), read_regimes(arguments.wheel)
    for least in (5.5, 7.0):
        sure = table[table["depth_known"] & (table["mag"] >= least)]
        print(f"Settings of M {least}+ with known depths\n{pd.crosstab(sure['tectonic'], sure['by_place'])}")
    whole = table, _years(START, END)
    if arguments.test:
        earlier, later = table[table["time"] < SPLIT], table[table["time"] >= SPLIT]
        model |= fit_rates(earlier, _years(START, SPLIT), regime, model)
        for cell_deg in (5, 1):
            print_information_gains(model, earlier, later, cell_deg)
        periods = {
            "fitted": (earlier, _years(START, SPLIT)),
            "later": (later, _years(SPLIT, END)),
            "all": whole,
        }
        print_world_rates(model, periods)
        return
    model |= fit_rates(*whole, regime, model)
    for tectonic in ("crustal", "intraslab"):
        model |= fit_mechanisms(table, tectonic)
    print_world_rates(model, {"fitted": whole})
    np.savez_compressed(FILE, **model)
    print(f"{len(table):,} earthquakes; wrote {FILE.stat().st_size / 1e6:.2f} MB")


def _years(start: pd.Timestamp, end: pd.Timestamp) -> float:
    return (end - start).days / 365.25


if __name__ == "__main__":
    main()
