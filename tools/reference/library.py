"""library.md, from the signatures and docstrings of all that `eewsim` exports."""

import ast
import inspect
import textwrap
from collections.abc import Iterator
from itertools import pairwise

import eewsim
from eewsim.algorithms.events import Observation
from eewsim.algorithms.readings import Reading
from eewsim.errors import Problem
from eewsim.processing.window import Window
from reference.markup import blocks, link, table

INTRODUCTION = """
# Library

The commands are thin wrappers around these functions, and [the notebook](../library.ipynb) shows them in use. Only the
names in the table below, which are `eewsim.__all__`, are kept from one release to the next. Any path may be text or a
`Path`, and may start with `~`. [Tables and files](tables.md) describes the tables that the functions return.
"""
OWN_PARTS = """
## Parts of your own

Subclass `Measure` or `Sizer`, and give the class a field such as `kind: Literal["my-kind"] = "my-kind"`. A
[preset](presets.md#keys-of-a-preset) can then choose it by that `kind`, and its other fields become its keys in YAML. A
`Measure` must define `series`, and a `Sizer` must define `size`. The other members have defaults.
[Write a method of your own](../how-to/write-a-method.md) has a worked example.

A script can use the class once it has defined or imported it. For the `eewsim` command to find it, name it by its
`kind` in your package's entry points, in the group `eewsim.parts`. The other families of parts work in the same
way, but are not public and may change.

eewsim passes a `Window`, an `Observation` or a `Reading` to your methods, so you need not import them.
"""
RESULTS = {eewsim.Run: ("networks", "tables", "table")}
ERRORS = {eewsim.InputError: (), eewsim.InputWarning: (), Problem: ("cause", "remedy", "file", "place")}
PARTS = {
    eewsim.Measure: (
        "window_s",
        "highpass_hz",
        "highpass_once",
        "series",
        "ends",
        "components",
        "follows_shaking",
    ),
    Window: ("trace",),
    eewsim.Sizer: ("range", "size", "needs"),
    eewsim.Size: eewsim.Size._fields,
    Observation: ("reading", "epicentral_km", "hypocentral_km", "s_minus_p_s", "vs30_m_s"),
    Reading: ("p_value", "latest", "p_seconds", "clipped"),
}
"""The members of each class that a user needs."""
FUNCTIONS = (
    *("load_scenario", "run", "open_run", "compare", "optimize", "draw_maps", "write_report"),
    *("replay", "export", "calibrate", "hindcast", "validate"),
)


def page() -> str:
    classes = [one.__name__ for one in (*RESULTS, *ERRORS, *PARTS) if one.__name__ in eewsim.__all__]
    index = [
        (link(_title(getattr(eewsim, name)), f"`{name}`"), _first_sentence(getattr(eewsim, name)))
        for name in (*FUNCTIONS, *classes)
    ]
    return blocks(
        INTRODUCTION,
        table(("Name", "Purpose"), [*index, ("`__version__`", "The release, as text.")]),
        "## Functions",
        *(_function(getattr(eewsim, name)) for name in FUNCTIONS),
        "## Results and errors",
        *(_class(*entry) for entry in (RESULTS | ERRORS).items()),
        OWN_PARTS,
        *(_class(*entry) for entry in PARTS.items()),
    )


def _title(thing) -> str:
    """`run` and `Run` need headings that differ in more than case."""
    return f"class {thing.__name__}" if inspect.isclass(thing) else thing.__name__


def _first_sentence(thing) -> str:
    return inspect.getdoc(thing).partition("\n\n")[0].partition(". ")[0].rstrip(".") + "."


def _syntax(thing) -> ast.FunctionDef | ast.ClassDef:
    return ast.parse(textwrap.dedent(inspect.getsource(thing))).body[0]


def _parameters(function) -> str:
    """Without their annotations, whose aliases are not public. The docstring says what each takes."""
    signature = inspect.signature(function)
    plain = [one.replace(annotation=one.empty) for one in signature.parameters.values() if one.name != "self"]
    return str(inspect.Signature(plain))[1:-1]


def _function(function) -> str:
    start = f"eewsim.{function.__name__}("
    signature = textwrap.fill(f"{start}{_parameters(function)})", 80, subsequent_indent=" " * len(start))
    return blocks(
        f"### {_title(function)}",
        f"<!-- not run: a signature -->\n```python\n{signature}\n```",
        inspect.getdoc(function),
    )


def _class(cls: type, members: tuple[str, ...]) -> str:
    described = {name: row for name, *row in _members(cls)}
    rows = [described[name] for name in members]
    return blocks(
        f"### {_title(cls)}", inspect.getdoc(cls), table(("Member", "Meaning"), rows) if rows else ""
    )


def _members(cls: type) -> Iterator[tuple[str, str, str]]:
    """The name, the spelling and the docstring of each method, property and field that has a docstring."""
    for node, after in pairwise([*_syntax(cls).body, None]):
        if isinstance(node, ast.FunctionDef) and (text := ast.get_docstring(node)):
            call = "" if node.decorator_list else f"({_parameters(getattr(cls, node.name))})"
            yield node.name, f"`{node.name}{call}`", text
        elif isinstance(node, ast.AnnAssign) and isinstance(after, ast.Expr):
            yield node.target.id, f"`{node.target.id}`", after.value.value
