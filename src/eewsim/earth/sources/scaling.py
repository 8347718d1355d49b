"""How large a rupture is, for its magnitude.

Medians of log10(size) = a + b M, from Wells & Coppersmith (1994, BSSA 84, 974; about M 4.8-8.1) for the
crust and Strasser, Arango & Bommer (2010, SRL 81, 941; about M 6-9.4) for subduction zones.
"""

import math
from typing import Literal, TypeVar

import numpy as np

from eewsim.arrays import Floats

Tectonic = Literal["crustal", "interface", "intraslab"]
Mechanism = Literal["unspecified", "strike-slip", "normal", "reverse"]
Number = TypeVar("Number", float, Floats)

# (a, b) for subsurface length, down-dip width and area.
_SIZES = {
    "strike-slip": ((-2.57, 0.62), (-0.76, 0.27), (-3.42, 0.90)),
    "reverse": ((-2.42, 0.58), (-1.61, 0.41), (-3.99, 0.98)),
    "normal": ((-1.88, 0.50), (-1.14, 0.35), (-2.87, 0.82)),
    "unspecified": ((-2.44, 0.59), (-1.01, 0.32), (-3.49, 0.91)),
    "interface": ((-2.477, 0.585), (-0.882, 0.351), (-3.476, 0.952)),
    "intraslab": ((-2.350, 0.562), (-1.058, 0.356), (-3.225, 0.890)),
}


def mechanism(rake_deg: float | None) -> Mechanism:
    """The style of faulting: strike-slip within 30 degrees of horizontal, as in Boore et al. (2014)."""
    if rake_deg is None or math.isnan(rake_deg):
        return "unspecified"
    rake = (rake_deg + 180.0) % 360.0 - 180.0
    if not 30.0 < abs(rake) < 150.0:
        return "strike-slip"
    return "reverse" if rake > 0 else "normal"


def _relations(rake_deg: float | None, tectonic: Tectonic) -> tuple[tuple[float, float], ...]:
    return _SIZES[mechanism(rake_deg) if tectonic == "crustal" else tectonic]


def rupture_length_km(
    magnitude: Number, rake_deg: float | None = None, tectonic: Tectonic = "crustal"
) -> Number:
    """Median subsurface length; sigma 0.15-0.18 in log10."""
    a, b = _relations(rake_deg, tectonic)[0]
    return 10.0 ** (a + b * magnitude)


def rupture_width_km(
    magnitude: Number, rake_deg: float | None = None, tectonic: Tectonic = "crustal"
) -> Number:
    """Median down-dip width; sigma 0.12-0.17 in log10."""
    a, b = _relations(rake_deg, tectonic)[1]
    return 10.0 ** (a + b * magnitude)


def rupture_area_km2(
    magnitude: Number, rake_deg: float | None = None, tectonic: Tectonic = "crustal"
) -> Number:
    """Median area; sigma 0.18-0.30 in log10.

    >>> round(rupture_area_km2(7.0))
    759
    """
    a, b = _relations(rake_deg, tectonic)[2]
    return 10.0 ** (a + b * magnitude)


def magnitude_from_area(
    area_km2: Number, rake_deg: float | None = None, tectonic: Tectonic = "crustal"
) -> Number:
    """The magnitude whose median rupture has this area: the inverse of `rupture_area_km2`."""
    a, b = _relations(rake_deg, tectonic)[2]
    return (np.log10(area_km2) - a) / b


def magnitude_from_length(length_km: Number) -> Number:
    """Wells & Coppersmith's own regression of magnitude on subsurface length, all slip types."""
    return 4.38 + 1.49 * np.log10(length_km)


def seismic_moment_n_m(magnitude: Number) -> Number:
    """Seismic moment of a moment magnitude (Hanks & Kanamori 1979)."""
    return 10.0 ** (1.5 * magnitude + 9.05)


def rupture_size_km(
    magnitude: float, rake_deg: float | None, tectonic: Tectonic, max_width_km: float
) -> tuple[float, float]:
    """The (length, width) of a rupture of median area, no wider than it is long or than there is room for."""
    area = rupture_area_km2(magnitude, rake_deg, tectonic)
    width = min(rupture_width_km(magnitude, rake_deg, tectonic), area**0.5, max_width_km)
    return area / width, width
