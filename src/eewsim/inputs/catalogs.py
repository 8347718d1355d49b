"""Earthquake catalogues."""

import re
from collections import Counter
from pathlib import Path

import numpy as np
import pandas as pd

from eewsim import limits
from eewsim.arrays import Bools, Floats
from eewsim.earth.geography.geodesy import Region
from eewsim.formats.detection import read_table
from eewsim.formats.gis.positions import Positions, positions, refuse_if_none, within
from eewsim.formats.names import Texts, among, made_unique, matching
from eewsim.formats.options import CatalogOptions
from eewsim.formats.read import Read
from eewsim.formats.tables.columns import KILOMETRES, MAGNITUDE, POSITION, Column, key_of
from eewsim.formats.tables.table import Table
from eewsim.inputs import catalog_times, observed_alerts
from eewsim.inputs.fault_attributes import signed_angle
from eewsim.inputs.magnitude_scales import MAGNITUDE_TYPE, moment_magnitudes

EVENT_ID = Column(
    "event_id",
    "evid public_id event_public_id unid id eq_id deprem_kodu event name",
    meaning="The earthquake's id.",
)
DEPTH = Column(
    "depth_km",
    "depth dep evdp focal_depth hypocentral_depth hypo_depth ev_depth event_depth centroid_depth cd "
    "profundidad profondita tiefe derinlik kedalaman 深さ 深度 z",
    KILOMETRES,
    hint=r"depth|\bdep\b|\bprof|deri?n|\bder\b|глубина|深",
    meaning="Depth of the hypocentre. Default: `default_depth_km`.",
)
OTHER_MAGNITUDES = (
    Column("ml", meaning="Magnitudes of other scales, which fill gaps in `magnitude` in this order."),
    *map(Column, ("mj", "mjma", "ms", "mb", "md", "xm")),
)
EVENT_TYPE = Column(
    "event_type",
    "evtype etype et type tip tipo typ",
    meaning="The kind of event, for the key `event_types` to filter on.",
)
# The numbered names come first, so that all three angles are those of one nodal plane.
STRIKE = Column(
    "strike_deg",
    "strike1 str1 np1_strike strike",
    hint=r"strike|\bstr?k",
    meaning="The focal mechanism, as one nodal plane.",
)
DIP = Column("dip_deg", "dip1 np1_dip dip", hint=r"\bdip")
RAKE = Column("rake_deg", "rake1 np1_rake rake", hint=r"\brake")
COLUMNS = (
    *POSITION, MAGNITUDE, DEPTH, EVENT_ID, *catalog_times.COLUMNS, EVENT_TYPE,
    STRIKE, DIP, RAKE, *OTHER_MAGNITUDES, MAGNITUDE_TYPE, *observed_alerts.COLUMNS,
)  # fmt: skip

DEEPEST_KM = 800.0
_NO_MAGNITUDE = (-5, -9, -9.9, -9.99, -10, -99, -99.9, -999, -9999, 9.9, 9.99, 99, 99.9, 999)
_NO_DEPTH = (-99, -999, -9999)
_ELLIPSE_AXIS = re.compile(r"sm(aj|in)|semi|(maj|min)(or)?ax")
# QuakeML's event types, and the codes of the SCEDC and the ISC.
_NOT_EARTHQUAKE = re.compile(
    r"blast|explosion|quarry|nuclear|sonic|acoustic|thunder|meteor|slide|avalanche|collapse|crash|eruption"
    r"|(ice|snow) ?quake|debris|other event|not existing|not locatable|duplicate|noise|road cut"
    r"|non.?(earthquake|tectonic)|fake|explosi|esplosi|voladura|sprengung|patlatma|carri[eè]re|взрыв|発破|爆破"
    r"|^(qb|ex|nt|sn|sh|th|ls|[ks][mhxn])$",
    re.IGNORECASE,
)


def read_catalog(
    path: str | Path, options: CatalogOptions, region: Region | None = None, observed: bool = False
) -> Read[pd.DataFrame]:
    """The earthquakes, in the file's order.

    The columns are `event_id`, `time` (UTC, without a zone; NaT where not given), `lat`, `lon`, `depth_km`,
    `magnitude`, and `strike_deg`, `dip_deg`, `rake_deg` (NaN where not given). `attrs["span"]` holds the first
    and last time of the whole file: a quiet region or a high `min_magnitude` does not shorten the time watched.
    With `observed`, the columns of `observed_alerts` follow.
    """
    table = read_table(path, options, COLUMNS, limits.EARTHQUAKES, tolerant=True)
    account = table.account
    at = positions(table, region)
    magnitude, time = _magnitudes(table, options), catalog_times.origin_times(table)
    depth = _depths_km(table, at, magnitude)
    keep = _earthquakes_only(table, at.known, options)
    keep = table.leave_out(keep, np.isnan(magnitude), "no_magnitude", "without a magnitude")
    if options.min_magnitude is not None:
        keep = table.leave_out(keep, magnitude < options.min_magnitude, "too_small", "below `min_magnitude`")
    if options.max_magnitude is not None:
        keep = table.leave_out(keep, magnitude > options.max_magnitude, "too_large", "above `max_magnitude`")
    if options.start or options.end:
        first, last = (np.datetime64(day or "NaT", "D") for day in (options.start, options.end))
        keep = table.leave_out(keep, np.isnat(time), "no_time", "without a time")
        keep = table.leave_out(keep, (time < first) | (time >= last + 1), "other_time", "at other times")
    keep = within(table, at, keep, region)
    events = pd.DataFrame(
        {
            "event_id": _ids(table),
            "time": time,
            "lat": at.lat,
            "lon": at.lon,
            "depth_km": depth,
            "magnitude": magnitude,
        }
    )
    repeated = events.duplicated().to_numpy() if EVENT_ID in table else np.zeros(len(table), dtype=bool)
    keep = table.leave_out(keep, repeated, "repeated", "as repeats of an earlier row")
    refuse_if_none(table, keep, "earthquake")
    if keep.sum() > limits.EARTHQUAKES:
        raise account.refusal(
            f"{keep.sum():,} earthquakes are more than the limit of {limits.EARTHQUAKES:,}",
            "Raise `min_magnitude`.",
        )
    unknown, above = keep & np.isnan(depth), keep & (depth < 0)
    what = f"Events without a depth, given `default_depth_km` ({options.default_depth_km:g})"
    account.tally("default_depth", int(unknown.sum()), what, table.places(unknown))
    account.tally(
        "above_sea_level", int(above.sum()), "Events above sea level, placed at 0 km", table.places(above)
    )
    events["depth_km"] = np.where(unknown, options.default_depth_km, np.maximum(depth, 0.0))
    events = events.assign(**_mechanisms(table))
    if observed:
        events = events.join(observed_alerts.observed_alerts(table, time, at.lat, at.lon))
        differing = repeated & ~events.duplicated().to_numpy()
        what, remedy = "Further rows of an earthquake, of which only the first is used", "Give each one row."
        account.tally("logged_again", int(differing.sum()), what, table.places(differing), remedy)
    for column in () if observed else observed_alerts.COLUMNS:
        table.forget(column)
    events = events[keep].reset_index(drop=True)
    events["event_id"] = made_unique(events["event_id"], account, "Ids shared by different events")
    # Only large earthquakes are known from a catalogue's early years, which say nothing of small ones.
    watched = pd.Series(time[~(magnitude > (options.max_magnitude or np.inf))])
    events.attrs["span"] = (watched.min(), watched.max())
    catalog_times.check_coverage(time, options, account)
    lacking = [DEPTH] * bool(np.isnan(depth).all()) + [catalog_times.TIME] * bool(np.isnat(time).all())
    table.note_columns(*lacking, STRIKE, DIP, RAKE)
    account.counts.update(events=len(table), kept=len(events))
    sizes = f"M {events['magnitude'].min():g} to {events['magnitude'].max():g}"
    return account.result(events, f"{len(events):,} earthquakes kept of {len(table):,} events, {sizes}")


def _magnitudes(table: Table, options: CatalogOptions) -> Floats:
    """From the main column; its gaps are filled from columns of other scales, where zero means none."""
    others = [column for column in OTHER_MAGNITUDES if column in table]
    if not others:
        table.require(MAGNITUDE, what="magnitudes")
    magnitude, types = np.full(len(table), np.nan), np.full(len(table), "", object)
    for column in (MAGNITUDE, *others):
        gaps = np.isnan(magnitude)
        if column not in table or not gaps.any():
            continue
        values = table.numbers(column, blanks=_NO_MAGNITUDE + (0,) * bool(others))
        wrong = (values > 10) | (values < -5)
        values = table.checked(column, values, wrong, "is not a magnitude", "Check `columns:`.")
        filled = gaps & ~np.isnan(values)
        if column is not MAGNITUDE:
            what = f"Magnitudes from {table.label(column)}"
            table.account.tally("other_scale", int(filled.sum()), what, table.places(filled))
            types[filled] = column.name
        elif key_of(table.heading(column)) in ("mw", "momentmagnitude"):
            types[filled] = "Mw"
        magnitude[filled] = values[filled]
    if options.convert_magnitudes:
        types = np.where(types == "", table.texts(MAGNITUDE_TYPE), types)
        return moment_magnitudes(table, magnitude, types, options.convert_magnitudes)
    table.forget(MAGNITUDE_TYPE)
    table.account.note("Magnitudes are used as moment magnitudes, whatever their scale")
    return magnitude


def _depths_km(table: Table, at: Positions, magnitude: Floats) -> Floats:
    depth = table.numbers(DEPTH, blanks=_NO_DEPTH)
    if DEPTH not in table and DEPTH not in table.ignored and not np.isnan(at.third).all():
        table.account.note("The third coordinate was taken as the depth")
        depth = at.third * KILOMETRES[table.given_units.get(DEPTH, "km")]
    known = depth[~np.isnan(depth)]
    if not known.size:
        table.account.warn("The file gives no depths", "If it does, name them with `columns: {depth: ...}`.")
        return depth
    if np.median(np.abs(known)) > DEEPEST_KM and not (table.stated_unit(DEPTH) or DEPTH in table.given_units):
        table.account.warn(
            f"Depths such as {np.median(known):g} cannot be kilometres, and were read as metres",
            "Confirm it with `units: {depth: m}`.",
        )
        depth, known = table.converted(DEPTH, depth, "m"), known / 1000
    elif table.stated_unit(DEPTH) == "m" and DEPTH not in table.given_units:
        depth = _unless_kilometres(table, depth, magnitude)
    if np.median(known) < -4 and known.max() < 4:
        table.account.warn(
            "Depths are negative, and were read as heights", "Check that the events are underground."
        )
        depth = -depth
    remedy = "If depths are in metres, give `units: {depth: m}`."
    wrong = (depth > DEEPEST_KM) | (depth < -10)
    return table.checked(DEPTH, depth, wrong, "is not the depth of an earthquake in km", remedy)


def _unless_kilometres(table: Table, depth_km: Floats, magnitude: Floats) -> Floats:
    """Depths that the file says are metres. Programs often write kilometres into QuakeML all the same."""
    as_written = 1000 * depth_km
    deepest = np.nanmax(as_written)
    if not 0 < deepest <= DEEPEST_KM:
        return depth_km
    cause = f"Every event is within {deepest:g} m of the surface"
    if not (magnitude >= 4).any():  # mines and geothermal fields do have such catalogues
        table.account.warn(
            cause, "Give `units: {depth: km}` if these are kilometres, or `units: {depth: m}`."
        )
        return depth_km
    table.account.warn(
        f"{cause}, too shallow for M{np.nanmax(magnitude):g}, so depths were read as kilometres",
        "Confirm it with `units: {depth: km}`, or undo it with `units: {depth: m}`.",
    )
    table.given_units[DEPTH] = "km"
    return table.converted(DEPTH, as_written.round(6))


def _earthquakes_only(table: Table, keep: Bools, options: CatalogOptions) -> Bools:
    kinds = table.texts(EVENT_TYPE)
    if options.event_types:
        other = ~matching(kinds, options.event_types)
    else:
        other = among(kinds, [kind for kind in set(kinds) if _NOT_EARTHQUAKE.search(kind)])
    tallies = (
        f"{count:,} {kind or 'without a type'}" for kind, count in Counter(kinds[keep & other]).most_common(5)
    )
    return table.leave_out(keep, other, "other_type", f"by `event_types` ({', '.join(tallies)})")


def _ids(table: Table) -> Texts:
    """The file's ids, of which QuakeML's are cut to their last part; or else the rows' numbers."""
    ids = table.texts(EVENT_ID)
    for row, text in enumerate(ids):
        if text.startswith(("smi:", "quakeml:")):
            named = re.search(r"(?:event_?id|evid)=([^&]+)", text, re.IGNORECASE)
            ids[row] = named[1] if named else re.split("[/=]", text.rstrip("/"))[-1]
        ids[row] = ids[row] or f"{table.account.path.stem}-{row + 1}"
    return ids


def _mechanisms(table: Table) -> dict[str, Floats]:
    """A mechanism is optional, so NaN and a dip of zero say that there is none."""
    _pass_over_ellipse(table)
    for column in (STRIKE, DIP, RAKE):
        if column in table:
            table.cells[table.found[column]] = [
                "" if key_of(cell) == "nan" else cell for cell in table.raw(column)
            ]
    strike, dip, rake = (table.numbers(column, blanks=(-999, -9999, 999)) for column in (STRIKE, DIP, RAKE))
    dip = table.checked(DIP, dip, (dip < 0) | (dip > 90), "is not a dip, which lies from 0 to 90")
    strike = table.checked(STRIKE, strike, np.abs(strike) > 360, "is not a strike")
    rake = table.checked(RAKE, rake, np.abs(rake) > 360, "is not a rake")
    angles = {"strike_deg": strike % 360, "dip_deg": dip, "rake_deg": signed_angle(rake)}
    return {name: np.where(dip == 0, np.nan, values) for name, values in angles.items()}


def _pass_over_ellipse(table: Table) -> None:
    """A strike that follows the axes of the location's error ellipse, with no dip after it, is the ellipse's."""
    header, index = table.header or [], table.found.get(STRIKE, 0)
    follows_axis = index > 0 and bool(header) and _ELLIPSE_AXIS.match(key_of(header[index - 1]))
    if follows_axis and table.found.get(DIP) != index + 1 and not table.is_chosen(STRIKE):
        table.account.note(f"Column {index + 1}, {table.label(STRIKE)}, belongs to the error ellipse")
        others = [other for other in table.unused() if STRIKE.rank(header[other]) is not None]
        table.forget(STRIKE)
        table.found.update(zip([STRIKE], others, strict=False))
        table.ignored.add(STRIKE)
