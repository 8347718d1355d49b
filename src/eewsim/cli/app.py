"""The commands. Each has a module of its own, which imports nothing heavy until the command runs."""

from typing import Annotated

import typer

from eewsim.cli import check, init, run, schema
from eewsim.version import __version__

app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)

app.command()(init.init)
app.command()(check.check)
app.command()(run.run)
app.command()(schema.schema)


def _show_version(wanted: bool) -> None:
    if wanted:
        typer.echo(f"eewsim {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True)
    ] = False,
    debug: Annotated[bool, typer.Option("--debug", help="Show a traceback if the command fails.")] = False,
) -> None:
    """Simulate earthquake early warning networks. Start with: eewsim init study.yaml"""
    # `main` takes --debug out wherever it stands; it is declared here for the help.
