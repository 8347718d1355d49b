"""Moment magnitudes from the other scales that catalogues use."""

import math
import re
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from eewsim.arrays import Floats
from eewsim.formats.names import Texts
from eewsim.formats.read import examples
from eewsim.formats.tables.columns import Column
from eewsim.formats.tables.table import Table

MAGNITUDE_TYPE = Column(
    "magnitude_type",
    "mag_type magnitude_scale mag_scale mtype",
    meaning="The scale of the magnitude, for the key `convert_magnitudes`.",
)


def mw_from_ml(ml: Floats) -> Floats:
    """Grünthal et al. (2009), for central Europe; sigma 0.29."""
    return 0.0376 * ml**2 + 0.646 * ml + 0.53


def mw_from_mb(mb: Floats) -> Floats:
    """Scordilis (2006), global, for mb 3.5 to 6.2; sigma 0.29."""
    return 0.85 * mb + 1.03


def mw_from_ms(ms: Floats) -> Floats:
    """Scordilis (2006), global: one line for Ms 3.0 to 6.1 (sigma 0.17), another for 6.2 to 8.2 (0.20)."""
    return np.where(ms < 6.15, 0.67 * ms + 2.07, 0.99 * ms + 0.08)


def mw_from_mj(mj: Floats) -> Floats:
    """The offset with which JMA's warning system predicts shaking."""
    return mj - 0.171


class Conversion(NamedTuple):
    """One scale's relation to Mw, the range in which it holds, and how catalogues spell the scale."""

    to_mw: Callable[[Floats], Floats]
    source: str
    least: float
    most: float
    spelling: str


CONVERSIONS = {
    "ML": Conversion(
        mw_from_ml, "Grünthal et al. (2009), which is for Europe", 1.0, math.inf, "(?i)ml[vrc]?"
    ),
    # mB, with that one capital, is the broadband scale.
    "mb": Conversion(mw_from_mb, "Scordilis (2006)", 3.5, 6.2, "mb|Mb|MB"),
    "Ms": Conversion(mw_from_ms, "Scordilis (2006)", 3.0, 8.2, "(?i)ms(z|_?20)?"),
    "Mj": Conversion(mw_from_mj, "JMA's offset of 0.171", -math.inf, math.inf, "(?i)m_?j(ma)?"),
}


def moment_magnitudes(table: Table, magnitudes: Floats, types: Texts, untyped: str) -> Floats:
    """Each row's Mw, from its magnitude and type. `untyped` is the scale of rows without a type, or `by-type`."""
    account, known = table.account, ~np.isnan(magnitudes)
    if untyped in CONVERSIONS:
        types = np.where(types == "", untyped, types)
    elif not any(types[known]):
        raise account.refusal(
            "The file gives no magnitude types for `convert_magnitudes: by-type` to go by",
            "Name the scale, as in `convert_magnitudes: ML`, or the column with `columns: {magnitude_type: ...}`.",
        )
    converted, left = magnitudes.copy(), known & ~_spelt(types, "(?i)mw.*")
    for scale, conversion in CONVERSIONS.items():
        rows = known & _spelt(types, conversion.spelling)
        converted[rows], left = conversion.to_mw(magnitudes[rows]).round(3), left & ~rows
        what = f"{scale} converted to Mw by {conversion.source}"
        account.tally(f"from_{scale}", int(rows.sum()), what, table.places(rows))
        beyond = rows & ((magnitudes < conversion.least) | (magnitudes > conversion.most))
        what = f"{scale} outside the range of its conversion, which was extended"
        remedy = "Give these a measured Mw if they matter."
        account.tally(f"beyond_{scale}", int(beyond.sum()), what, table.places(beyond), remedy)
    others = sorted({kind or "none" for kind in types[left]})
    what = f"Magnitudes used as Mw, since their type ({examples(others, len(others))}) has no conversion"
    account.tally("unconverted", int(left.sum()), what, table.places(left), "Convert them in the file.")
    return converted


def _spelt(types: Texts, pattern: str) -> np.ndarray:
    matches = {kind: bool(re.fullmatch(pattern, kind)) for kind in set(types)}
    return np.array([matches[kind] for kind in types], bool)
