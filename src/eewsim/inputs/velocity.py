"""Velocity models: tables of layers, and TauP's `.nd` and `.tvel` files."""

import re
from pathlib import Path

import numpy as np

from eewsim.arrays import Floats
from eewsim.earth.traveltimes.velocity import VelocityModel
from eewsim.formats.detection import table_of
from eewsim.formats.files import Source, open_source
from eewsim.formats.options import VelocityOptions
from eewsim.formats.read import Account, Read
from eewsim.formats.tables.columns import KILOMETRES, KILOMETRES_PER_SECOND, VP, Column
from eewsim.formats.tables.numbers import is_number
from eewsim.formats.tables.table import Table

DEPTH = Column(
    "depth_km",
    "depth top z_top top_depth depth_top depth_to_top layer_top top_of_layer dep z profundidad tiefe profondita",
    KILOMETRES,
    meaning="Depth of the layer's top. Either this or the thickness is required.",
)
THICKNESS = Column(
    "thickness_km", "thickness thick thk layer_thickness h", KILOMETRES, meaning="Thickness of the layer."
)
VS = Column(
    "vs_km_s",
    "vs s_velocity s_wave_velocity velocity_s vel_s s_vel vs_top vsv beta s",
    KILOMETRES_PER_SECOND,
    hint=r"\bvs|\bs (wave|vel)|shear",
    meaning="S-wave velocity.",
)
RATIO = Column(
    "vp_vs", "vp_vs_ratio", meaning="The ratio Vp/Vs, instead of Vs. Without either, the key `vp_vs` applies."
)
VP_GRADIENT, VS_GRADIENT = (
    Column(
        "vp_grad",
        "vp_gradient",
        meaning="Gradients of velocity, used only with `between_depths: linear`. Otherwise they give a warning.",
    ),
    Column("vs_grad", "vs_gradient"),
)
COLUMNS = (DEPTH, THICKNESS, VP, VS, RATIO, VP_GRADIENT, VS_GRADIENT)

USUAL_VP_VS = 1.73
MOST_ROWS = 20_000
_MOST_LAYERS = 50
_EARTH_RADIUS_KM = 6400.0
_NAMED_BOUNDARY = re.compile(r"^\s*(mantle|moho|outer-core|inner-core|cmb|icocb|iocb)\s*$", re.MULTILINE)
_NAME_THEM = "Name the columns, as in `columns: {depth: 1, vp: 2, vs: 3}`; `thickness` can stand for `depth`."


def read_velocity(path: str | Path, options: VelocityOptions) -> Read[VelocityModel]:
    """The solid Earth of the model, from below any water down to any liquid core."""
    source = open_source(Account(Path(path)), options)
    taup = _taup_format(source)
    table = table_of(source, COLUMNS, MOST_ROWS)
    account = table.account
    account.format = taup or account.format

    if table.header is None and not table.found:
        _find_by_layout(table, taup is not None)
    table.require(VP, THICKNESS if THICKNESS in table else DEPTH, what="velocity model")
    vp, vs, in_metres = _velocities_km_s(table, options)
    depth = _depths_km(table, vp, in_metres)
    rows = _solid_rows(table, depth, vp, vs)
    if depth.min() > 0:
        account.warn(
            f"The model starts {depth.min():g} km down, and its first velocities were taken up to the surface",
            "Depths are those of the layers' tops. If these are their bottoms, give the tops or thicknesses.",
        )
    model, shape = _model(table, options, rows, depth, vp, vs, taup is not None)
    table.note_columns(*[VS] * (RATIO not in table))
    account.counts["kept"] = len(rows)
    spans = f"{depth[rows[0]]:g} to {depth[rows[-1]]:g} km, Vp {vp[rows].min():g} to {vp[rows].max():g} km/s"
    return account.result(model, f"{len(rows):,} {shape}, {spans}")


def _taup_format(source: Source) -> str | None:
    if source.suffix == ".tvel":
        lines = source.text.split("\n")
        titles = [index for index, line in enumerate(lines[:2]) if not all(map(is_number, line.split()))]
        source.text = "\n".join("# -" if index in titles else line for index, line in enumerate(lines))
        return "TauP .tvel"
    is_text = not source.data.startswith((b"PK", b"SQLite"))
    return "TauP .nd" if is_text and (source.suffix == ".nd" or _NAMED_BOUNDARY.search(source.text)) else None


def _find_by_layout(table: Table, is_taup: bool) -> None:
    """Without a header: depth, Vp and Vs, or Vp and depth as Hypo71 has them."""
    numeric = [index for index, cells in enumerate(table.cells) if all(map(is_number, cells))]
    if len(numeric) < 2:
        raise table.account.refusal("The file has no columns of depth and velocity", _NAME_THEM)
    table.found.update(zip((c for c in (DEPTH, VP, VS) if c not in table.ignored), numeric, strict=False))
    if is_taup:
        return
    first, second, third = (table.numbers(column) for column in (DEPTH, VP, VS))
    if len(numeric) == 2 and first[0] > 0 >= second[0]:
        table.found.update({VP: numeric[0], DEPTH: numeric[1]})
    elif (np.diff(first) < 0).any() or first[0] > 0 or (third >= second).any():
        raise table.account.refusal(
            "The file has no header, and is not depth, Vp, Vs from the top down", _NAME_THEM
        )
    told = ", ".join(f"column {index + 1} is {column.name}" for column, index in table.found.items())
    table.account.warn(f"The file has no header; assumed that {told}", _NAME_THEM)


def _filled(table: Table, column: Column, values: Floats) -> Floats:
    table.refuse_any(column, np.isnan(values), f"gives no {column.name}", "Fill it in, or remove the row.")
    return values


def _velocities_km_s(table: Table, options: VelocityOptions) -> tuple[Floats, Floats, bool]:
    """Vp, Vs, and whether the file has them in m/s."""
    vp = _filled(table, VP, table.numbers(VP))
    unit = table.stated_unit(VP) or ("m/s" if np.median(vp) > 100 else "km/s")
    vp = table.numbers(VP, unit)
    if VS in table:
        vs = _filled(table, VS, table.numbers(VS, unit))
    elif RATIO in table:
        ratio = _filled(table, RATIO, table.numbers(RATIO))
        table.refuse_any(RATIO, ratio <= 1, "makes Vs no less than Vp")
        vs = vp / ratio
    else:
        vs = vp / (options.vp_vs or USUAL_VP_VS)
        table.account.note(f"The file has no Vs; assumed Vp/Vs = {options.vp_vs or USUAL_VP_VS:g} (`vp_vs:`)")
    table.refuse_any(
        VP, (vp < 0.1) | (vp > 15), "is not a P velocity of the Earth", "Check `columns:` and `units:`."
    )
    table.refuse_any(VS, vs >= vp, "puts Vs above Vp, or equal to it", "Correct it, or check `columns:`.")
    table.refuse_any(VS, (vs < 0.01) & (vs != 0), "is not an S velocity of the Earth", "Check `units:`.")
    usual = float(np.median(vp[vs > 0] / vs[vs > 0])) if vs.any() else USUAL_VP_VS
    if not 1.45 < usual < 2.15:
        table.account.warn(
            f"Vp/Vs is {usual:.2f}, far from the usual 1.6 to 1.9", "Check that Vs is not the density."
        )
    return vp, vs, unit == "m/s"


def _depths_km(table: Table, vp: Floats, velocities_in_metres: bool) -> Floats:
    column = DEPTH if DEPTH in table else THICKNESS
    values = table.numbers(column)
    if column is THICKNESS:
        values[-1] = 0.0  # the half-space
        table.refuse_any(column, values < 0, "is a negative thickness")
        values = np.r_[0.0, np.cumsum(_filled(table, column, values))[:-1]]
    depth = _filled(table, column, values)
    if not table.stated_unit(column) and len(depth) > 1:
        # Below 400 km the Earth is faster than 8.5 km/s.
        if np.abs(depth).max() > _EARTH_RADIUS_KM or (np.abs(depth).max() > 400 and vp.max() < 7.5):
            depth = table.converted(column, depth, "m")
            table.account.note("Depths were read as metres, since they cannot be kilometres")
        elif velocities_in_metres:
            remedy = f"If they are metres, give `units: {{{column.name.removesuffix('_km')}: m}}`."
            table.account.warn("Velocities are in m/s, but depths were read as km", remedy)
    if (depth <= 0).all() and (np.diff(depth) <= 0).all() and len(depth) > 1:
        table.account.note("Depths are negative in this file, and were taken as heights")
        depth = 0.0 - depth
    table.refuse_any(
        column, (depth < -10) | (depth > _EARTH_RADIUS_KM), "is not a depth in the Earth", "Check `units:`."
    )
    return depth


def _solid_rows(table: Table, depth: Floats, vp: Floats, vs: Floats) -> list[int]:
    """From the top down, without water and without the core."""
    steps = np.diff(depth)
    order = np.arange(len(depth))[:: -1 if (steps <= 0).all() and steps.any() else 1]
    backwards = np.isin(np.arange(len(depth)), order[1:][np.diff(depth[order]) < 0])
    remedy = "List one profile from the top down; for thicknesses, give `columns: {thickness: ...}`."
    table.refuse_any(DEPTH, backwards, "is above the row before it", remedy)
    liquid = vs[order] == 0
    if liquid.all():
        raise table.account.refusal(
            "Vs is zero in every row", "To derive it from Vp, give `columns: {vs: null}`."
        )
    first = int(liquid.argmin())
    last = first + int(np.r_[liquid[first:], True].argmax())
    every = np.ones(len(depth), dtype=bool)
    water, core = (np.isin(np.arange(len(depth)), part) for part in (order[:first], order[last:]))
    table.refuse_any(VS, water & (vp > 2), "makes rock a liquid", "Give its Vs.")
    table.refuse_any(VS, core & (depth < 2000), "puts a liquid within the crust or mantle", "Give its Vs.")
    table.leave_out(every, water, "water", "water, for which the rock below stands in")
    table.leave_out(every, core, "core", "the core, which no early warning needs")
    return [int(row) for row in order[first:last]]


def _model(
    table: Table,
    options: VelocityOptions,
    rows: list[int],
    depth: Floats,
    vp: Floats,
    vs: Floats,
    is_taup: bool,
) -> tuple[VelocityModel, str]:
    gradients = [np.nan_to_num(table.numbers(column))[rows] for column in (VP_GRADIENT, VS_GRADIENT)]
    depth, vp, vs = depth[rows], vp[rows], vs[rows]
    sampled = is_taup or len(rows) > _MOST_LAYERS or bool((np.diff(depth) == 0).any())
    if options.between_depths == "linear" and np.any(gradients):
        # A gradient in (m/s)/m equals one in (km/s)/km.
        slopes = (gradients[0], gradients[1] if VS_GRADIENT in table else gradients[0] * vs / vp)
        nodes = [
            np.column_stack([v, v + g * np.diff(depth, append=depth[-1])]).ravel()[:-1]
            for v, g in zip((vp, vs), slopes, strict=True)
        ]
        if not ((nodes[1] > 0) & (nodes[1] < nodes[0]) & (nodes[0] < 15)).all():
            raise table.account.refusal(
                "The gradients lead to impossible velocities", "Give them in km/s per km."
            )
        return VelocityModel(
            tuple(np.repeat(depth, 2)[1:]), tuple(nodes[0]), tuple(nodes[1])
        ), "layers with gradients"
    if options.between_depths == "linear" or (options.between_depths is None and sampled):
        return VelocityModel(tuple(depth), tuple(vp), tuple(vs)), "depths with velocities linear between them"
    if options.between_depths is None and np.any(gradients):
        table.account.warn(
            "The file has gradients, but its layers were read as constant",
            "Give `between_depths: linear` to use them, or `between_depths: constant` to confirm.",
        )
    return VelocityModel.layers(depth, vp, vs), "layers of constant velocity"
