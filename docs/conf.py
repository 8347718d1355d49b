"""Settings of the site that `make docs` builds with Sphinx. The pages stay plain Markdown."""

import json
import re
from fnmatch import fnmatch
from pathlib import Path

from eewsim.version import __version__

project, release = "eewsim", __version__
extensions = ["myst_parser"]
source_suffix = {".md": "markdown", ".ipynb": "markdown"}
exclude_patterns = ["**/.ipynb_checkpoints"]
myst_heading_anchors = 4
highlight_language = "text"
smartquotes = False  # it would turn the dashes of a flag into one
html_theme = "furo"
html_title = f"eewsim {release}"
html_static_path = html_css_files = ["site.css"]
html_show_copyright = html_copy_source = False

NAVIGATION = {
    "Start here": ["tutorial", "library"],
    "How to": ["how-to/*"],
    "The science": ["science/*"],
    "Reference": ["reference/*"],
    "More": ["*"],
}
"""Every page is listed once, in the first group that it fits, and in the order in which index.md links to it."""


def with_navigation(app, name, source):
    if name != "index":
        return
    linked = re.findall(r"\]\(([\w/-]+)\.", source[0])
    others = app.env.found_docs - {"index"}
    left = [page for page in dict.fromkeys([*linked, *sorted(others)]) if page in others]
    for caption, patterns in NAVIGATION.items():
        pages = [page for page in left if any(fnmatch(page, one) for one in patterns)]
        left = [page for page in left if page not in pages]
        source[0] += "\n".join(
            ["", "```{toctree}", ":hidden:", f":caption: {caption}", "", *pages, "```", ""]
        )


def notebook_as_page(app, name, source):
    path = Path(app.env.doc2path(name))
    if path.suffix == ".ipynb":
        cells = [(cell["cell_type"], "".join(cell["source"])) for cell in json.loads(source[0])["cells"]]
        texts = [f"```python\n{text}\n```" if kind == "code" else text for kind, text in cells]
        texts.insert(1, f"{{download}}`Download this notebook <{path.name}>`")
        source[0] = "\n\n".join(texts)


def without_links_to_the_checkout(app, name, source):
    """A page such as README.md is not part of the site. A link to one that is missing stays, and fails the build."""

    def plain(link):
        target = (Path(app.env.doc2path(name)).parent / link[2]).resolve()
        return link[1] if target.is_file() and not target.is_relative_to(app.srcdir) else link[0]

    source[0] = re.sub(r"\[([^\]]+)\]\((\.\./[^)#]+\.md)[^)]*\)", plain, source[0])


def setup(app):
    app.connect("source-read", without_links_to_the_checkout)
    app.connect("source-read", with_navigation)
    app.connect("source-read", notebook_as_page)
