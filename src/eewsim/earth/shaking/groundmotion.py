"""Published ground-motion models: median peak acceleration and velocity, and their scatter."""

import math
from typing import NamedTuple

import numpy as np
from numba import njit
from numba.extending import register_jitable
from numpy.typing import ArrayLike

from eewsim.arrays import Floats, flattened
from eewsim.earth.shaking.intensity import G_CM_S2
from eewsim.earth.sources.scaling import Tectonic, mechanism


class Motion(NamedTuple):
    """Medians, and standard deviations in natural log: tau between earthquakes, phi within one."""

    pga_g: Floats
    pgv_cm_s: Floats
    pga_tau: Floats
    pga_phi: Floats
    pgv_tau: Floats
    pgv_phi: Floats


class _Bssa14(NamedTuple):
    e: tuple[float, float, float, float]  # for each of _STYLES
    e4: float
    e5: float
    e6: float
    mh: float
    c1: float
    c2: float
    c3: float
    h: float
    dc3: tuple[float, float, float]  # for each of _REGIONS
    c: float
    vc: float
    f4: float
    f5: float
    r1: float
    r2: float
    dphi_r: float
    dphi_v: float
    phi: tuple[float, float]
    tau: tuple[float, float]


class _ParkerSource(NamedTuple):
    c0: float
    c1: float
    a0: float
    c4: float
    c5: float
    c6: float
    d: float
    m: float


class _ParkerSite(NamedTuple):
    s2: float
    v2: float
    f4: float
    tau: float
    q1: float
    q2: float
    qv: float


_STYLES = ("unspecified", "strike-slip", "normal", "reverse")
_REGIONS = ("global", "china-turkey", "italy-japan")
# fmt: off
_BSSA14_PGA = _Bssa14(
    e=(0.4473, 0.4856, 0.2459, 0.4539),
    e4=1.431, e5=0.05053, e6=-0.1662, mh=5.5, c1=-1.134, c2=0.1917, c3=-0.008088, h=4.5,
    dc3=(0.0, 0.002858, -0.00255),
    c=-0.6, vc=1500.0, f4=-0.15, f5=-0.00701,
    r1=110.0, r2=270.0, dphi_r=0.1, dphi_v=0.07, phi=(0.695, 0.495), tau=(0.398, 0.348),
)
_BSSA14_PGV = _Bssa14(
    e=(5.037, 5.078, 4.849, 5.033),
    e4=1.073, e5=-0.1536, e6=0.2252, mh=6.2, c1=-1.243, c2=0.1489, c3=-0.00344, h=5.3,
    dc3=(0.0, 0.004345, -0.00033),
    c=-0.84, vc=1300.0, f4=-0.1, f5=-0.00844,
    r1=105.0, r2=272.0, dphi_r=0.082, dphi_v=0.08, phi=(0.644, 0.552), tau=(0.401, 0.346),
)
# fmt: on
_PARKER_SOURCE = {  # PGA, then PGV
    "interface": (
        _ParkerSource(4.082, -1.662, -0.00657, 1.246, -0.021, 1.128, 0.0, 0.0),
        _ParkerSource(8.097, -1.661, -0.00395, 1.336, -0.039, 1.844, 0.0, 0.0),
    ),
    "intraslab": (
        _ParkerSource(9.907, -2.543, -0.00255, 1.84, -0.05, 0.4, 0.3004, 0.0314),
        _ParkerSource(13.194, -2.422, -0.0019, 1.84, -0.05, 0.8, 0.2693, 0.0252),
    ),
}
_PARKER_PGA = _ParkerSite(-0.498, 1350.0, -0.44169, 0.48, 0.396, 0.565, -0.18)
_PARKER_PGV = _ParkerSite(-0.601, 850.0, -0.31763, 0.477, 0.348, 0.288, -0.179)


def _floats(*values: ArrayLike) -> list[Floats]:
    return [np.asarray(value, dtype=float)[()] for value in values]


def _clip(value: Floats, low: float, high: float) -> Floats:
    """`np.clip` without its overhead, which is most of the cost for a few places."""
    return np.minimum(np.maximum(value, low), high)


@register_jitable
def _bssa14_ln_rock(k: _Bssa14, magnitude: float, rjb_km: float, style: int, region: int) -> float:
    below, above = min(magnitude - k.mh, 0.0), max(magnitude - k.mh, 0.0)
    source = k.e[style] + below * (k.e4 + k.e5 * below) + k.e6 * above
    r = math.sqrt(rjb_km * rjb_km + k.h**2)
    return source + (k.c1 + k.c2 * (magnitude - 4.5)) * math.log(r) + (k.c3 + k.dc3[region]) * (r - 1.0)


@register_jitable
def _bssa14_site(k: _Bssa14, vs30_m_s: float) -> tuple[float, float]:
    """The linear site term, and the factor of the nonlinear one."""
    nonlinear = k.f4 * (math.exp(k.f5 * (min(vs30_m_s, 760.0) - 360.0)) - math.exp(400.0 * k.f5))
    return k.c * math.log(min(vs30_m_s, k.vc) / 760.0), nonlinear


@register_jitable
def _bssa14_scatter(k: _Bssa14, magnitude: float, rjb_km: float, vs30_m_s: float) -> tuple[float, float]:
    """Tau and phi."""
    large = min(max(magnitude - 4.5, 0.0), 1.0)
    far = math.log(min(rjb_km, k.r2) / k.r1) / math.log(k.r2 / k.r1) if rjb_km > k.r1 else 0.0
    soft = math.log(300.0 / max(vs30_m_s, 225.0)) / math.log(300.0 / 225.0) if vs30_m_s < 300.0 else 0.0
    phi = k.phi[0] + (k.phi[1] - k.phi[0]) * large + k.dphi_r * far - k.dphi_v * soft
    return k.tau[0] + (k.tau[1] - k.tau[0]) * large, phi


@njit(cache=True)
def _bssa14(
    magnitude: Floats, rjb_km: Floats, vs30_m_s: Floats, style: int, region: int, out: Floats
) -> None:
    """Fill the rows of a `Motion`, or just its first two. Compiled, since most calls are for a few places."""
    vs30, pga_site, pgv_site = math.nan, (math.nan, math.nan), (math.nan, math.nan)
    for i in range(out.shape[1]):
        m, rjb = magnitude[min(i, magnitude.size - 1)], rjb_km[min(i, rjb_km.size - 1)]
        if vs30 != vs30_m_s[min(i, vs30_m_s.size - 1)]:
            vs30 = vs30_m_s[min(i, vs30_m_s.size - 1)]
            pga_site, pgv_site = _bssa14_site(_BSSA14_PGA, vs30), _bssa14_site(_BSSA14_PGV, vs30)
        rock_pga = _bssa14_ln_rock(_BSSA14_PGA, m, rjb, style, region)
        rock_pgv = _bssa14_ln_rock(_BSSA14_PGV, m, rjb, style, region)
        strain = math.log(math.exp(rock_pga) / 0.1 + 1.0)
        out[0, i] = math.exp(rock_pga + pga_site[0] + pga_site[1] * strain)
        out[1, i] = math.exp(rock_pgv + pgv_site[0] + pgv_site[1] * strain)
        if len(out) > 2:
            out[2, i], out[3, i] = _bssa14_scatter(_BSSA14_PGA, m, rjb, vs30)
            out[4, i], out[5, i] = _bssa14_scatter(_BSSA14_PGV, m, rjb, vs30)


def _bssa14_rows(count: int, values: tuple[ArrayLike, ...], rake_deg: float | None, region: str) -> Floats:
    shape, (magnitude, rjb_km, vs30_m_s) = flattened(*values)
    rows = np.empty((count, math.prod(shape)))
    _bssa14(magnitude, rjb_km, vs30_m_s, _STYLES.index(mechanism(rake_deg)), _REGIONS.index(region), rows)
    return rows.reshape(count, *shape)


def bssa14_rock_pga_g(magnitude: ArrayLike, rjb_km: ArrayLike) -> Floats:
    """The median PGA of `bssa14` at Vs30 760 m/s, mechanism unspecified."""
    return bssa14_medians(magnitude, rjb_km, 760.0)[0]


def bssa14_medians(
    magnitude: ArrayLike,
    rjb_km: ArrayLike,
    vs30_m_s: ArrayLike,
    rake_deg: float | None = None,
    region: str = "global",
) -> tuple[Floats, Floats]:
    """The (PGA in g, PGV in cm/s) of `bssa14`, without the cost of their scatter."""
    rows = _bssa14_rows(2, (magnitude, rjb_km, vs30_m_s), rake_deg, region)
    return rows[0], rows[1]


def bssa14(
    magnitude: ArrayLike,
    rjb_km: ArrayLike,
    vs30_m_s: ArrayLike,
    rake_deg: float | None = None,
    region: str = "global",
) -> Motion:
    """Shallow crustal earthquakes: Boore, Stewart, Seyhan & Atkinson (2014), Earthquake Spectra 30, 1057.

    RotD50; valid for M 3-8.5, Rjb to 300 km and Vs30 150-1,500 m/s. `region` chooses the anelastic
    attenuation: global, china-turkey or italy-japan.
    """
    return Motion(*_bssa14_rows(6, (magnitude, rjb_km, vs30_m_s), rake_deg, region))


def parker2020_medians(
    magnitude: ArrayLike, rrup_km: ArrayLike, vs30_m_s: ArrayLike, depth_km: ArrayLike, tectonic: Tectonic
) -> tuple[Floats, Floats]:
    """The (PGA in g, PGV in cm/s) of `parker2020`, without the cost of their scatter."""
    m, rrup, vs30, depth = _floats(magnitude, rrup_km, vs30_m_s, depth_km)
    hinge = 7.9 if tectonic == "interface" else 7.6
    below, above = np.minimum(m - hinge, 0.0), np.maximum(m - hinge, 0.0)
    h = 10.0 ** (-0.82 + 0.252 * m) if tectonic == "interface" else 35.0 * (35.0 / 3.12) ** (below / 3.6)
    r = np.sqrt(rrup * rrup + h * h)
    ln_r = np.log(r)
    spreading = 0.1 * m * (ln_r - 0.5 * np.log(1.0 + h * h))
    shallower = _clip(depth, 20.0, 67.0) - 67.0
    rock_pga, rock_pgv = (
        k.c0
        + below * (k.c4 + k.c5 * below)
        + k.c6 * above
        + k.d
        + k.m * shallower
        + k.c1 * ln_r
        + spreading
        + k.a0 * r
        for k in _PARKER_SOURCE[tectonic]
    )
    softness = np.exp(-0.0052 * (np.minimum(vs30, 760.0) - 200.0)) - math.exp(-0.0052 * 560.0)
    nonlinear = softness * np.log(np.exp(rock_pga) / 0.05 + 1.0)

    def on_site(k: _ParkerSite, ln_rock: Floats) -> Floats:
        return np.exp(ln_rock + k.s2 * np.log(np.minimum(vs30, k.v2) / 760.0) + k.f4 * nonlinear)

    return on_site(_PARKER_PGA, rock_pga), on_site(_PARKER_PGV, rock_pgv)


def parker2020(
    magnitude: ArrayLike, rrup_km: ArrayLike, vs30_m_s: ArrayLike, depth_km: ArrayLike, tectonic: Tectonic
) -> Motion:
    """Subduction earthquakes: Parker, Stewart, Boore, Atkinson & Hassani, PEER report 2020/03, global form.

    Meant for interface M 4.5-9.5 and intraslab M 4.5-8.5, at fore-arc sites to 1,000 km.
    `depth_km` is the hypocentre's.
    """
    rrup, vs30 = _floats(rrup_km, vs30_m_s)
    pga, pgv = parker2020_medians(magnitude, rrup, vs30, depth_km, tectonic)
    far = np.log(_clip(rrup, 200.0, 500.0) / 200.0) / math.log(2.5)
    soft = np.log(500.0 / _clip(vs30, 200.0, 500.0)) / math.log(2.5)

    def scatter(k: _ParkerSite) -> tuple[Floats, Floats]:
        phi = np.sqrt(k.q1 + (k.q2 - k.q1) * far + k.qv * soft * (1.0 - far))
        return np.full(np.shape(pga), k.tau), np.full(np.shape(pga), phi)

    return Motion(pga, pgv, *scatter(_PARKER_PGA), *scatter(_PARKER_PGV))


def bjf97_pga_g(
    magnitude: ArrayLike, rjb_km: ArrayLike, vs30_m_s: ArrayLike, rake_deg: float | None = None
) -> Floats:
    """Median PGA of Boore, Joyner & Fumal (1997), SRL 68, 128; M 5.5-7.5, Rjb to 80 km, sigma 0.47 (ln)."""
    m, rjb, vs30 = _floats(magnitude, rjb_km, vs30_m_s)
    b1 = {"strike-slip": -0.313, "reverse": -0.117}.get(mechanism(rake_deg), -0.242)
    return np.exp(
        b1 + 0.527 * (m - 6.0) - 0.389 * np.log(rjb * rjb + 5.57**2) - 0.371 * np.log(vs30 / 1396.0)
    )


def si_midorikawa1999(
    magnitude: ArrayLike, rrup_km: ArrayLike, depth_km: ArrayLike, tectonic: Tectonic
) -> tuple[Floats, Floats]:
    """Median (PGA in g, PGV in cm/s at Vs 600 m/s) of Si & Midorikawa (1999), the larger horizontal.

    Magnitude is capped at 8.3, as in Japan's national hazard maps.
    """
    m, x, depth = _floats(np.minimum(magnitude, 8.3), rrup_km, depth_km)
    d_pga, d_pgv = {"crustal": (0.0, 0.0), "interface": (0.01, -0.02), "intraslab": (0.22, 0.12)}[tectonic]
    size = 10.0 ** (0.5 * m)
    pga = 10.0 ** (0.50 * m + 0.0043 * depth + d_pga + 0.61 - 0.003 * x) / (x + 0.0055 * size)
    pgv = 10.0 ** (0.58 * m + 0.0038 * depth + d_pgv - 1.29 - 0.002 * x) / (x + 0.0028 * size)
    return pga / G_CM_S2, pgv
