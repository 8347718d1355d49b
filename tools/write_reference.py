"""Write the pages of docs/reference/ that are made from the code: `python tools/write_reference.py`."""

from pathlib import Path

from reference import commands, inputs, library, outputs, presets

from eewsim.scenario.reference import reference_page

FOLDER = Path(__file__).resolve().parents[1] / "docs" / "reference"
NOTICE = "<!-- Generated from the code by tools/write_reference.py. Edit the source, and run that again. -->"


def pages() -> dict[str, str]:
    """The text of each page, by its file's name."""
    texts = {
        "scenario.md": reference_page(),
        "commands.md": commands.page(),
        "tables.md": outputs.page(),
        "presets.md": presets.page(),
        "library.md": library.page(),
        "inputs.md": inputs.page(),
    }
    return {name: f"{text.rstrip()}\n\n{NOTICE}\n" for name, text in texts.items()}


if __name__ == "__main__":
    FOLDER.mkdir(exist_ok=True)
    for name, text in pages().items():
        (FOLDER / name).write_text(text, encoding="utf-8", newline="")
