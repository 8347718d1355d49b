"""`eewsim schema`."""

import json
from typing import Annotated

import typer


def schema(
    markdown: Annotated[
        bool, typer.Option("--markdown", help="Print the scenario reference as Markdown instead.")
    ] = False,
) -> None:
    """Print the JSON Schema of a scenario, for editors."""
    from eewsim.scenario.reference import json_schema, reference_page

    print(reference_page() if markdown else json.dumps(json_schema(), indent=2))
