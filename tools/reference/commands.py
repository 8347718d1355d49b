"""commands.md, from the commands' own help."""

import inspect
import re

import typer.main

from eewsim.cli.app import app
from reference.markup import blocks, link, table

INTRODUCTION = """
# Commands

`eewsim COMMAND --help` prints what this page says about a command. The exit status is 0 if the command finished, 2 if
its input was refused, and 1 for any other failure. Results go to standard output. Progress, warnings and errors go to
standard error.
"""


def page() -> str:
    program = typer.main.get_command(app)
    index = (
        (link(f"eewsim {name}", f"`{name}`"), _marked(command.help).partition("\n\n")[0])
        for name, command in program.commands.items()
    )
    return blocks(
        INTRODUCTION,
        table(("Command", "What it does"), index),
        "These flags need no particular command.",
        _parameters(program),
        *(_section(name, command) for name, command in program.commands.items()),
    )


def _section(name: str, command) -> str:
    needed = [_spelt(one) for one in command.params if one.required or one.param_type_name == "argument"]
    optional = ["[OPTIONS]"] * (len(needed) < len(command.params))
    usage = " ".join(["eewsim", name, *(words.rpartition(", ")[2] for words in needed), *optional])
    return blocks(f"## eewsim {name}", f"Usage: `{usage}`", _marked(command.help), _parameters(command))


def _parameters(command) -> str:
    rows = ((f"`{_spelt(one)}`", _marked(one.help) + _default(one)) for one in command.params)
    return table(("Argument or flag", "Meaning"), rows)


def _spelt(parameter) -> str:
    if parameter.param_type_name == "argument":
        return parameter.metavar
    flags = ", ".join([*sorted(parameter.opts, key=len), *parameter.secondary_opts])
    return flags if parameter.is_flag else f"{flags} {parameter.metavar}"


def _default(parameter) -> str:
    return f" Default: {parameter.default:g}." if type(parameter.default) in (int, float) else ""


def _marked(text: str) -> str:
    """Help with its flags and folders set as code."""
    return re.sub(r"(?<![\w`])(outputs/\S*[\w>]|--?[a-z][\w-]*( \S+=\w+)?)", r"`\1`", inspect.cleandoc(text))
