"""`eewsim check`."""

import json
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from eewsim.cli import console

if TYPE_CHECKING:
    from eewsim.execution.checking import Checkup


def check(
    scenario: Annotated[Path, typer.Argument(metavar="SCENARIO", help="The scenario's YAML file.")],
    as_json: Annotated[bool, typer.Option("--json", help="Print the findings as JSON.")] = False,
    overrides: console.Overrides = None,
) -> None:
    """Check a scenario, and show how its files were read."""
    from eewsim.execution import checking
    from eewsim.world.world import load_scenario

    with console.progress("Checking"):
        checkup = checking.check(load_scenario(scenario, overrides or ()))
    if as_json:
        print(json.dumps(checkup.to_dict(), indent=2))
    else:
        _show(checkup)
    console.warnings(checkup.warnings)
    if checkup.runnable and not as_json:
        console.next_command("run", scenario, *(word for key in overrides or () for word in ("--set", key)))


def _show(checkup: "Checkup") -> None:
    def say(text: str = "", style: str | None = None) -> None:
        console.out.print(console.visible(text), style=style)

    def mix(counts: dict[str, int]) -> str:
        return ", ".join(f"{count:,} {name}" if len(counts) > 1 else name for name, count in counts.items())

    say(f"{checkup.name} is valid", "bold")
    say("  region       " + ", ".join(f"{side} {degrees:g}" for side, degrees in checkup.region.items()))
    say(f"  signals      {checkup.signals}")
    weights = "rates per year" if checkup.absolute_rates else "relative weights"
    say(f"  earthquakes  {checkup.earthquakes:,}" + (f", with {weights}" if checkup.earthquakes else ""))
    say(f"  faults       {checkup.faults:,}")
    say(f"  sites        {checkup.sites:,}")
    say(f"  population   {checkup.population:,} ({checkup.population_source})")
    if checkup.runnable:
        seconds = checkup.estimated_run_s
        size, unit = (3600, "h") if seconds > 7200 else (60, "min") if seconds > 120 else (1, "s")
        rounded = float(f"{seconds / size:.1g}")
        say(f"  run time     roughly {rounded:,.0f} {unit} on one core, without figures or false alarms")
    if checkup.networks:
        say()
        rows = [
            (name, f"{one.stations:,}", mix(one.sensors), mix(one.telemetry), " or ".join(one.algorithms))
            for name, one in checkup.networks.items()
        ]
        console.table(("network", "stations", "sensors", "telemetry", "algorithm"), rows)
    for read in checkup.reads:
        say(f"\n{read.key}: {read.path} ({read.format})", "bold")
        for note in read.notes:
            say(f"  {note}")
    if checkup.notes:
        say("\nNotes", "bold")
        for note in checkup.notes:
            say(f"  {note}")
