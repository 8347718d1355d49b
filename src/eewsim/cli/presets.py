"""`eewsim presets`."""

import textwrap
from typing import Annotated

import typer

from eewsim.cli import console

WIDTH = 110


def presets(
    name: Annotated[
        str | None, typer.Argument(metavar="[NAME]", help="Print this preset's YAML, to read or to copy.")
    ] = None,
) -> None:
    """List the built-in warning methods, with their sources."""
    from eewsim.algorithms.presets.building import FOLDER, build_systems, preset_names
    from eewsim.errors import did_you_mean, refuse
    from eewsim.scenario.schema.algorithm import DEFAULT_PRESET

    names = preset_names()
    if name is not None:
        if name not in names:
            raise refuse(f"there is no preset called {name!r}", did_you_mean(name, names))
        console.out.print((FOLDER / f"{name}.yaml").read_text(encoding="utf-8"), end="")
        return
    for each in names:
        (system,) = build_systems({"preset": each})
        console.out.print(f"{each}{' (default)' * (each == DEFAULT_PRESET)}: {system.title}", style="bold")
        facts = {"source": system.source, "status": system.status, "signals": ", ".join(system.works_with)}
        for label, text in facts.items():
            console.out.print(
                textwrap.fill(text, WIDTH, initial_indent=f"  {label:9}", subsequent_indent=" " * 11)
            )
    console.next_command("presets", DEFAULT_PRESET)
