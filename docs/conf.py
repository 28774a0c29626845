"""Sphinx's settings. `tox -e docs` builds the manual, with no use of the network."""

from importlib.metadata import version as installed_version

project = "edlrecon"
author = copyright = "The edlrecon developers"
release = installed_version("edlrecon")

extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx.ext.viewcode"]
exclude_patterns = ["_build"]
html_theme = "furo"
html_title = f"edlrecon {release}"

myst_heading_anchors = 3  # so that a link to `page.md#heading` works here as it does in the plain file

default_role = "code"  # docstrings quote names in single backticks, as Markdown does
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # the numpydoc sections give the types
napoleon_google_docstring = False
napoleon_use_ivar = True
napoleon_use_rtype = False
toc_object_entries_show_parents = "hide"


def setup(app):
    from pygments.lexers.special import TextLexer

    app.add_lexer("csv", TextLexer)  # Pygments has none
