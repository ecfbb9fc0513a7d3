"""Sphinx's settings for `make docs`, which builds the manual as a site in site/.

The site's root is the repository's, so the pages' relative links serve on a git host too.
"""

import re
import shutil
from pathlib import Path

project = html_title = "denoisebench"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.viewcode"]
root_doc = "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "docs/**", "results/reference/**"]
exclude_patterns = [".*", "site"]
myst_heading_anchors = 3
default_role = "literal"
smartquotes = False  # they would turn `--flag` into a dash
autodoc_typehints = "none"
autodoc_preserve_defaults = True
toc_object_entries_show_parents = "hide"
html_theme = "furo"
html_static_path = ["site.css"]
html_css_files = ["site.css"]
html_show_copyright = html_copy_source = False

_SECTION = re.compile(r"^(\w[\w ]*)\n-{3,}\n", re.MULTILINE)
_ENTRY = re.compile(r"^([\w*]+(?:, [\w*]+)*) : (.*(?:\n {4}.*)*)", re.MULTILINE)
_CODE = re.compile(r"(`[^`]*`)")


def _complete_page(app, name, source):
    """Add what only the site needs: the contents, and a title for a bare table of results."""
    if name == root_doc:
        source[0] += _contents(source[0])
    elif name == "docs/api":
        source[0] += _toctree(re.findall(r"\]\((api/\w+)\.rst\)", source[0]))
    elif name.startswith("results/"):
        source[0] = f"---\norphan: true\nnosearch: true\n---\n# `{name}.md`\n\n{source[0]}"


def _contents(readme):
    """Make the sidebar from the README's table of pages, whose rows start with a bold heading."""
    rows = re.findall(r"^\| \*\*(.+?)\*\* \|(.+)", readme, re.MULTILINE)
    return "".join(_toctree(re.findall(r"\]\((\S+)\.md\)", links), head) for head, links in rows)


def _toctree(pages, caption=None):
    options = [":hidden:", *([f":caption: {caption}"] if caption else [])]
    return "\n".join(["\n```{toctree}", *options, *dict.fromkeys(pages), "```\n"])


def _convert_docstring(app, what, name, member, options, lines):
    """Turn a docstring into reStructuredText. It is written as plain text, for `help()`."""
    description, *sections = _SECTION.split("\n".join(lines))
    parts = [_prose(description)]
    for title, text in zip(sections[::2], sections[1::2], strict=True):
        parts += [f".. rubric:: {title}", text if title == "Examples" else _entries(text)]
    lines[:] = re.sub(r"\b(docs/\w+)\.md\b(?![#`])", r":doc:`/\1`", "\n\n".join(parts)).split("\n")


def _entries(text):
    """Turn each `name : meaning` into an item of a list."""

    def item(match):
        return f"\n- **{match[1]}**: {' '.join(match[2].split())}\n"

    return _ENTRY.sub(item, _prose(text))


def _prose(text):
    """Keep indented blocks, such as equations, as typed; elsewhere `|` and `*` are no markup."""
    paragraphs = []
    for paragraph in text.split("\n\n"):
        if paragraph.startswith("    "):
            margin = " " * ((len(paragraph) - len(paragraph.lstrip())) % 4)
            paragraphs += [f"{margin}.. code-block:: text", paragraph]
        else:
            pieces = _CODE.split(paragraph)
            pieces[::2] = [re.sub(r"[|*]|_\b", r"\\\g<0>", piece) for piece in pieces[::2]]
            paragraphs.append("".join(pieces))
    return "\n\n".join(paragraphs)


def _write_index(app, error):
    if not error:
        shutil.copy(Path(app.outdir, f"{root_doc}.html"), Path(app.outdir, "index.html"))


def setup(app):
    app.connect("source-read", _complete_page)
    app.connect("autodoc-process-docstring", _convert_docstring)
    app.connect("build-finished", _write_index)
