"""What commands print. Results go to `out`; progress, warnings, errors and hints go to `err`."""

import re
import shlex
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from typing import Annotated

import typer
from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

# A user's text is never markup, and a path is never broken across lines.
out = Console(markup=False, emoji=False, highlight=False, soft_wrap=True)
err = Console(markup=False, emoji=False, highlight=False, soft_wrap=True, stderr=True)

Overrides = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="KEY.PATH=VALUE",
        help="Change one key of the scenario, as in --set algorithm.preset=epic. May be repeated.",
    ),
]
"""The `--set` flag."""

COMPILING = "Compiling kernels (first use only)"

_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")
_NUMBER = re.compile(r"[-+]?[\d,.]+( ?%| \w+)?|-?")


def visible(text: object) -> str:
    """Text from a file, with nothing in it that a terminal would obey."""
    return _CONTROL.sub(lambda found: repr(found[0])[1:-1], str(text))


def errors(problems: Iterable[object]) -> None:
    for problem in problems:
        err.print(Text.assemble(("error: ", "bold red"), visible(problem)))


def warnings(problems: Iterable[object]) -> None:
    for problem in problems:
        err.print(Text.assemble(("warning: ", "bold yellow"), visible(problem)))


def table(columns: Sequence[str], rows: Iterable[Sequence[object]], title: str = "") -> None:
    """Print a table of results. No cell is wrapped or cut; columns of numbers are set to the right."""
    cells = [["" if cell is None else visible(cell) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(columns, *cells, strict=True)]
    numeric = [all(_NUMBER.fullmatch(row[index]) for row in cells) for index in range(len(columns))]
    if title:
        out.print(visible(title), style="bold")
    for number, row in enumerate([columns, *cells]):
        pads = (" " * (width - cell_len(cell)) for cell, width in zip(row, widths, strict=True))
        set_out = (
            pad + cell if right else cell + pad for cell, pad, right in zip(row, pads, numeric, strict=True)
        )
        out.print("  ".join(set_out).rstrip(), style=None if number else "bold")


@contextmanager
def progress(description: str) -> Iterator[Callable[[int, int], None]]:
    """Yields a callback that takes (done, total). A terminal gets a bar, and a log a line each quarter.

    Both are also told of compiling, which holds up the first run on a machine.
    """
    with (_bar if err.is_terminal else _log)(visible(description)) as advance:
        yield advance


@contextmanager
def _log(description: str) -> Iterator[Callable[[int, int], None]]:
    from eewsim.compiling import on_compiling

    told = 0

    def log(done: int, total: int) -> None:
        nonlocal told
        quarter, before = 4 * done // max(total, 1), told
        told = quarter
        if quarter > before:
            err.print(f"{description}: {done:,} of {total:,}")

    with on_compiling(cache(lambda: err.print(COMPILING))):
        yield log


@contextmanager
def _bar(description: str) -> Iterator[Callable[[int, int], None]]:
    from rich import progress as bars

    from eewsim.compiling import on_compiling

    label = bars.TextColumn("{task.description}", markup=False)
    columns = (label, bars.BarColumn(), bars.MofNCompleteColumn(), bars.TimeRemainingColumn())
    with bars.Progress(*columns, console=err, transient=True, redirect_stdout=False) as bar:
        task, kernels = (
            bar.add_task(description, total=None),
            bar.add_task(COMPILING, total=None, visible=False),
        )

        def advance(done: int, total: int) -> None:
            bar.update(kernels, visible=False)
            bar.update(task, completed=done, total=total)

        with on_compiling(lambda: bar.update(kernels, advance=1, visible=True, refresh=True)):
            yield advance


def next_command(*words: object) -> None:
    """Suggest what to try next: `next_command("run", path)`."""
    err.print(Text.assemble("Next: ", (visible(shlex.join(["eewsim", *map(str, words)])), "bold")))
